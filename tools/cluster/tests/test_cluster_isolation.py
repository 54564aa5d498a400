"""The guard that keeps the tests' Ray off the network. Nothing here starts Ray."""

import socket

import pytest

from cluster import testbed


@pytest.mark.parametrize(
    ("is_marked", "interfaces"), [(False, ["lo"]), (True, ["lo", "eth0"]), (False, ["lo", "eth0"])]
)
def test_ray_is_refused_outside_a_namespace_with_only_loopback(monkeypatch, is_marked, interfaces):
    monkeypatch.setattr(socket, "if_nameindex", lambda: list(enumerate(interfaces)))
    monkeypatch.setattr(testbed, "is_up", lambda _: True)
    monkeypatch.setenv(testbed.MARK, "1")
    if not is_marked:
        monkeypatch.delenv(testbed.MARK)
    with pytest.raises(RuntimeError, match="only loopback"), testbed.isolated_environment():
        pass
