"""The edits, as FFmpeg filter graphs from `[copy]` and unrelated `[other]` footage at 400x224."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Edit:
    """One way to change a copy. `seconds` is its length in the query."""

    graph: str
    speed: float = 1.0
    seconds: float = 8.0
    quality: int = 27


def plain(filters: str, speed: float = 1.0, seconds: float = 8.0, quality: int = 27) -> Edit:
    """An edit that needs no other footage."""
    return Edit(f"[other]nullsink;[copy]{filters}", speed, seconds, quality)


BLURRED_FILL = "split[a][top];[a]scale=400:224,boxblur=12[fill];[fill][top]overlay=137:0"
HAND_HELD = (
    "pad=520:300:60:38:0x303030,rotate=0.05+0.02*sin(t),crop=470:264:25+9*sin(1.3*t):18+6*sin(2*t)"
)

# The edits that vcd is meant to survive, each at its limit. The constants were tuned on these.
LIMITS = {
    "half-speed": plain("null", speed=0.5),
    "double-speed": plain("null", speed=2.0, seconds=5.0),
    "slow-and-cropped": plain("crop=280:160:20:40", speed=0.65),
    "covered-by-box": plain("drawbox=85:45:230:130:white:fill"),
    "covered-by-footage": Edit("[other]scale=230:130[top];[copy][top]overlay=165:90"),
    "corner-zoom": plain("crop=200:112:180:15"),
    "side-cut": plain("crop=126:224:50:0,pad=400:224:137:0"),
    "cut-and-filled": plain("crop=126:224," + BLURRED_FILL),
    "dark": plain("lutyuv=y=16+(val-16)*0.18"),
    "small-inset": Edit("[copy]scale=124:70[top];[other][top]overlay=260:20"),
    "mirrored-inset": Edit("[copy]hflip,scale=180:100[top];[other][top]overlay=30:100", 1.2),
    "split-screen": Edit("[copy]crop=200:224[top];[other][top]overlay=200:0"),
    "crushed": plain("scale=128:72,fps=8", quality=38),
    "short": plain("eq=gamma=1.3", seconds=2.5),
    "short-and-zoomed": plain("crop=280:158", seconds=3.0),
    "turned-in-bars": plain("transpose=1,scale=126:224,pad=400:224:137:0:0x2050a0"),
    "tilted": plain("rotate=0.26"),
    "hand-held": plain(HAND_HELD + ",gblur=sigma=1,eq=gamma=1.25,noise=alls=10:allf=t"),
}

# Edits that nothing was designed or tuned for.
HELD_OUT = {
    "vignette": plain("vignette=PI/3"),
    "fisheye": plain("lenscorrection=k1=-0.12:k2=0"),
    "posterised": plain("lutyuv=y=floor(val/40)*40+20,unsharp=7:7:2"),
    "pixelated": plain("scale=50:28,scale=400:224:flags=neighbor"),
    "upside-down": plain("vflip"),
    "sheared": plain("shear=shx=0.2"),
    "slow-zoom": plain("scale=w=400+12*t:h=-2:eval=frame,crop=400:224:6*t:3.4*t"),
    "shaken": plain("crop=360:200:20+7*sin(9*t):12+5*sin(13*t)"),
    "flicker": plain("eq=brightness=0.12*sin(20*t):eval=frame"),
    "equalised": plain("histeq=strength=0.4"),
    "ghosted": Edit("[copy][other]blend=all_mode=normal:all_opacity=0.7"),
    "grid": plain("drawgrid=w=40:h=32:t=3:c=yellow"),
    "sliding-banner": Edit("[other]scale=200:60[top];[copy][top]overlay=400-70*t:120"),
    "steeply-tilted": plain("scale=280:156,pad=400:224:60:34:white,rotate=-0.6:c=white"),
    "mosaic": Edit(
        "[other]split[a][b];[a]scale=200:112,hflip[c];[copy]scale=200:112[d];"
        "[b][c]overlay=0:0[e];[e][d]overlay=200:112"
    ),
    "stutter": plain("fps=4"),
    "trails": plain("tmix=frames=7"),
    "squeezed": plain("scale=220:224,pad=400:224:20:0"),
    "keystone": plain("perspective=40:20:380:0:20:190:400:224:sense=destination"),
    "old-film": plain("hue=s=0,curves=strong_contrast,noise=alls=45:allf=t,fps=16"),
    "round-mask": plain("geq=lum='if(lt(hypot(X-200,Y-112),125),p(X,Y),30)':cb=128:cr=128"),
    "faded": plain("fade=in:d=1,fade=out:st=7:d=1,crop=340:190:50:30", speed=1.1),
}

SETS = {"limits": LIMITS, "held-out": HELD_OUT}
