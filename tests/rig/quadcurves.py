"""Stands in for QuadToneRIP's command that lists a folder's curves in its queue's PPD."""

import os
import subprocess
import sys
from pathlib import Path

CHANNELS = ("K", "C", "M", "Y", "LC", "LM", "LK", "LLK")
PAGES = {"A4": (595.28, 841.89), "Letter": (612, 792)}
LABELS = {"PK": "Photo Black", "MK": "Matte Black"}
HEAD = f"""*PPD-Adobe: "4.3"
*FormatVersion: "4.3"
*FileVersion: "1.0"
*LanguageVersion: English
*LanguageEncoding: ISOLatin1
*PCFileName: "STANDIN.PPD"
*Manufacturer: "QuadToneRIP"
*Product: "(Stand-in)"
*ModelName: "escp2-3880"
*ShortNickName: "Stand-in Quad3880"
*NickName: "Stand-in Quad3880"
*PSVersion: "(3010.000) 0"
*ColorDevice: True
*cupsFilter: "application/vnd.cups-raster 0 standin"
*%Inks {",".join(CHANNELS)}
"""


def option(name, choices):
    lines = [f"*OpenUI *{name}/{name}: PickOne", f"*OrderDependency: 10 AnySetup *{name}"]
    lines += [f"*Default{name}: {next(iter(choices))}"]
    lines += [f'*{name} {c}/{LABELS.get(c, c)}: "{code}"' for c, code in choices.items()]
    return "\n".join([*lines, f"*CloseUI: *{name}", ""])


def ppd(curves):
    def raster(space, bits):
        return f"<</cupsColorSpace {space}/cupsBitsPerColor {bits}/cupsColorOrder 0>>setpagedevice"

    sizes = {name: f"<</PageSize[{w} {h}]/ImagingBBox null>>setpagedevice" for name, (w, h) in PAGES.items()}
    text = HEAD + option("PageSize", sizes) + option("PageRegion", sizes)
    text += "*DefaultImageableArea: A4\n*DefaultPaperDimension: A4\n"
    for name, (w, h) in PAGES.items():
        text += f'*ImageableArea {name}/{name}: "9 9 {w - 9} {h - 9}"\n*PaperDimension {name}/{name}: "{w} {h}"\n'
    text += option("ColorModel", {"QTRIP16": raster(1, 16), "QTRIP": raster(1, 8), "QTCAL": raster(1, 8)})
    text += option(
        "Resolution", {r: f"<</HWResolution[{d} {d}]>>setpagedevice" for r, d in (("1440", 360), ("2880", 720))}
    )
    text += option("ripSpeed", {"Uni": "", "Bi": ""})
    text += option("ripBlack", {"PK": "", "MK": ""}) + option("ripFeed", {"Sheet": "", "FrontFineArt": ""})
    text += option("stpDither", {"Ordered": "", "Adaptive": ""}) + option("MediaType", {"Photo": "", "Plain": ""})
    return text + "".join(option(f"ripCurve{n}", dict.fromkeys(["-", *curves], "")) for n in (1, 2, 3))


if __name__ == "__main__":
    root = Path(os.environ["RIG"])
    if (root / "controls/not-an-administrator").exists():
        print("lpadmin: Forbidden", file=sys.stderr)
        sys.exit(0)
    (root / "standin.ppd").write_text(ppd(sorted(path.stem for path in root.glob("curves/*.quad"))))
    sys.exit(subprocess.run(["lpadmin", "-p", sys.argv[1], "-P", root / "standin.ppd"]).returncode)
