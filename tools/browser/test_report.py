"""The page that `--report` writes, as a reader meets it."""

import base64
import os
import re
import shutil

import cv2
import numpy as np
import pytest
from playwright.sync_api import expect

HOSTILE_NAMES = [
    "<img src=x onerror=alert(1)>.mp4",
    "\"'><script>alert(2)<\\script><!--.mp4",
    '" onfocus="alert(3)" autofocus x=".mp4',
    "{{ 7*7 }} {% raw %} &amp; #1?100%.mp4",
    "javascript:alert(4) 映画 שלום.mp4",
    "w" * 240 + ".mp4",
]
PHONE = {"width": 360, "height": 740}
BOTH_PLAY = """() => {
    const videos = [...document.querySelectorAll("video")];
    return videos.length == 2 && videos.every((video) => !video.paused && video.played.length);
}"""


def shown_times(page):
    return [float(shot.get_attribute("data-time")) for shot in page.locator(".shot:visible").all()]


def outlined_picture(side):
    """The part of a side's shown frame that its outline encloses, small and grey."""
    data = base64.b64decode(side.locator("img:visible").get_attribute("src").split(",")[1])
    picture = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_GRAYSCALE)
    corners = re.split("[ ,]", side.locator("polygon").last.get_attribute("points"))
    corners = np.array(corners, float).reshape(-1, 2).clip(0, 100) / 100 * picture.shape[::-1]
    (left, top), (right, bottom) = corners.min(0).astype(int), corners.max(0).astype(int)
    return cv2.resize(picture[top:bottom, left:right], (24, 24), interpolation=cv2.INTER_AREA)


def assert_sides_show_the_same_mirrored(page):
    query, reference = map(outlined_picture, page.locator(".side").all())
    assert np.corrcoef(query[:, ::-1].ravel(), reference.ravel())[0, 1] > 0.8


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def test_a_copy_is_shown_with_its_edits_shares_plot_and_matching_frames(folder, open_page):
    report = folder.report("detect", "query.mp4", "unrelated.mp4", "missing.mp4", status=1)
    page = open_page(report)
    expect(page.locator("h1")).to_have_text("1 copy found in 1 of 2 queries")
    expect(page.locator(".edits")).to_contain_text(re.compile(r"mirrored\s+1\.\d+x speed\s+fills"))
    expect(page.locator(".score b")).to_have_text(re.compile(r"^[01]\.\d\d$"))
    expect(page.locator(".extent").last).to_contain_text(re.compile(r"6\d% shared"))
    expect(page.locator(".plot polyline")).to_be_visible()
    expect(page.locator("details")).to_contain_text(["missing.mp4", "unrelated.mp4"])
    assert_sides_show_the_same_mirrored(page)


def test_the_keyboard_reaches_a_copy_from_the_timeline_and_steps_through_it(folder, open_page):
    page = open_page(folder.report("detect", "query.mp4"))
    for key in ["Tab", "Enter", "Tab", "Tab", "Home"]:
        page.keyboard.press(key)
    expect(page.get_by_role("slider")).to_be_focused()
    query_times = []
    for _ in range(9):
        query, reference = shown_times(page)
        assert reference == pytest.approx(2 + 1.5 * query, abs=0.3)
        query_times.append(query)
        page.keyboard.press("ArrowRight")
    assert query_times == sorted(set(query_times))
    assert_sides_show_the_same_mirrored(page)


def test_both_files_play_in_step(folder, open_page):
    page = open_page(folder.report("detect", "query.mp4"))
    page.get_by_role("button", name="Play both").click()
    # The browser may stall on a busy machine; being in step at some moment well in is enough.
    page.wait_for_function("""() => {
        const [query, reference] = document.querySelectorAll("video");
        return reference?.playbackRate > 1.1 && !reference.paused && query.currentTime > 1.5
            && Math.abs(reference.currentTime - 2 - 1.5 * query.currentTime) < 0.3;
    }""")
    page.get_by_role("slider").press("Home")
    expect(page.locator("video")).to_have_count(0)


def test_a_mailed_page_keeps_its_pictures_and_says_why_it_cannot_play(
    folder, open_page, tmp_path_factory
):
    mailed = shutil.move(folder.report("detect", "query.mp4"), tmp_path_factory.mktemp("inbox"))
    shutil.rmtree(folder.path / "refs")
    page = open_page(folder.path / mailed)
    page.get_by_role("button", name="Play both").click()
    expect(page.locator(".status")).to_contain_text("cannot reach or play")
    assert_sides_show_the_same_mirrored(page)


def test_an_offline_reference_is_shown_from_the_index(folder, open_page):
    shutil.rmtree(folder.path / "refs")
    page = open_page(folder.report("detect", "query.mp4"))
    expect(page.locator(".offline")).to_have_count(1)
    assert_sides_show_the_same_mirrored(page)


def test_the_page_reads_without_scripts(folder, open_page):
    page = open_page(folder.report("detect", "query.mp4"), java_script_enabled=False)
    expect(page.locator("img:visible")).to_have_count(2)
    expect(page.get_by_role("button")).to_have_count(0)


def test_the_page_follows_light_and_dark_and_fits_a_phone(folder, open_page):
    report = folder.report("detect", "query.mp4")
    brightness = {}
    for scheme in ["light", "dark"]:
        page = open_page(report, color_scheme=scheme, viewport=PHONE)
        screenshot = np.frombuffer(page.screenshot(), np.uint8)
        brightness[scheme] = np.median(cv2.imdecode(screenshot, cv2.IMREAD_GRAYSCALE))
        query, reference = (stage.bounding_box() for stage in page.locator(".stage").all())
        assert query["y"] == reference["y"] and query["width"] > 140
        assert not scrolls_sideways(page)
    assert brightness["dark"] < 50 and brightness["light"] > 200


def test_a_still_image_is_shown_beside_the_frame_it_comes_from(folder, open_page):
    folder.edit("refs/harbour.mp4", "shot.jpg", "trim=start_frame=175:end_frame=176")
    page = open_page(folder.report("detect", "shot.jpg"))
    assert shown_times(page) == pytest.approx([0, 7], abs=1)
    expect(page.locator(".edits")).to_have_text("same framing")
    expect(page.locator(".timeline, .plot, .controls")).to_have_count(0)


@pytest.mark.parametrize("command", ["detect", "dupes"])
def test_hostile_names_stay_text_and_their_files_still_play(folder, open_page, command):
    # A folder's name and a file's together can spell a closing tag.
    names = [*HOSTILE_NAMES, "</script></title><b>.mp4", os.fsdecode(b"\x1b[2J\xff.mp4")]
    for name in names:
        path = folder.path / "in" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(folder.path / "query.mp4", path)
    if command == "detect":
        report = folder.report("detect", "in", "<svg onload=alert(5)>", status=1)
    else:
        folder.vcd("index", "in")
        report = folder.report("dupes")
    page = open_page(report, viewport=PHONE)

    shown = set(page.locator(".path").all_text_contents())
    assert shown >= {f"in/{name}" for name in [*names[:-1], r"\x1b[2J\xff.mp4"]}
    expect(page.locator("script")).to_have_count(1)
    expect(page.locator("[onerror], [onfocus], [onload], .path b")).to_have_count(0)
    assert not scrolls_sideways(page)
    for text in ["100%", r"\xff"]:
        page.get_by_role("searchbox").fill(text)
        page.get_by_role("button", name="Play both").first.click()
        page.wait_for_function(BOTH_PLAY)


def test_dupes_shows_the_file_to_keep_and_links_to_the_evidence(folder, open_page):
    folder.edit("refs/harbour.mp4", "refs/small.mp4", "hflip,scale=192:108")
    folder.vcd("index", "refs")
    page = open_page(folder.report("dupes"))
    keep, duplicate = page.locator(".group li").all()
    expect(keep).to_contain_text(re.compile(r"keep\s+refs/harbour.mp4"))
    expect(duplicate).to_contain_text(re.compile("192.108"))
    frames = [frame.get_attribute("src") for frame in page.locator("img:not([hidden])").all()]
    for line, frame in zip((duplicate, keep), frames, strict=True):
        expect(line.locator(".thumb")).to_have_css("background-image", f'url("{frame}")')
    duplicate.get_by_role("link").click()
    expect(page.locator(".copy:target h3")).to_contain_text("harbour.mp4")
    assert_sides_show_the_same_mirrored(page)


def test_a_thousand_copies_can_be_mailed_and_only_those_in_view_are_laid_out(folder, open_page):
    folder.scene("clip.mp4", seed=3, seconds=4)
    for place, count in [("refs", 25), ("in", 40)]:
        (folder.path / place).mkdir(exist_ok=True)
        for number in range(count):
            shutil.copy(folder.path / "clip.mp4", folder.path / place / f"{place}{number:02}.mp4")
    folder.vcd("index", "refs")
    report = folder.report("detect", "in")
    # Attachments grow by a third in mail, and services take 25 MB.
    assert report.stat().st_size < 25e6 * 3 / 4

    page = open_page(report)
    expect(page.locator(".copy")).to_have_count(1000)
    laid_out = page.locator(".copy > header").evaluate_all(
        "all => all.filter((one) => one.checkVisibility({contentVisibilityAuto: true})).length"
    )
    assert laid_out < 30
    page.get_by_role("searchbox").fill("in39 refs24")
    expect(page.locator("#filtered")).to_have_text("1 of 1000 copies")
    expect(page.locator(".lanes .lane:visible")).to_have_count(1)
    before = shown_times(page)
    page.get_by_role("slider").press("Home")
    assert shown_times(page) < before
