"""Stands in for QuadToneRIP's command that lists a folder's curves in its queue's PPD."""

import os
import subprocess
import sys
from pathlib import Path

CHANNELS = ("K", "C", "M", "Y", "LC", "LM", "LK", "LLK")
PAGES = {"A4": (595.28, 841.89), "Letter": (612, 792)}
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
    lines += [f"*Default{name}: {next(iter(choices))}", *(f'*{name} {c}/{c}: "{code}"' for c, code in choices.items())]
    return "\n".join([*lines, f"*CloseUI: *{name}", ""])


def ppd(curves):
    def raster(space, bits):
        return f"<</cupsColorSpace {space}/cupsBitsPerColor {bits}/cupsColorOrder 0>>setpagedevice"

    sizes = {name: f"<</PageSize[{w} {h}]/ImagingBBox null>>setpagedevice" for name, (w, h) in PAGES.items()}
    text = HEAD + option("PageSize", sizes) + option("PageRegion", sizes)
    text += "*DefaultImageableArea: A4\n*DefaultPaperDimension: A4\n"
    for name, (w, h) in PAGES.items():
        text += f'*ImageableArea {name}/{name}: "9 40 {w - 9} {h - 9}"\n*PaperDimension {name}/{name}: "{w} {h}"\n'
    text += option("ColorModel", {"QTRIP16": raster(0, 16), "QTRIP": raster(0, 8), "QTCAL": raster(1, 8)})
    text += option(
        "Resolution", {r: f"<</HWResolution[{d} {d}]>>setpagedevice" for r, d in (("1440", 360), ("2880", 720))}
    )
    text += option("ripSpeed", {"Uni": "", "Bi": ""})
    return text + "".join(option(f"ripCurve{n}", dict.fromkeys(["-", *curves], "")) for n in (1, 2, 3))


if __name__ == "__main__":
    root = Path(os.environ["RIG"])
    (root / "standin.ppd").write_text(ppd(sorted(path.stem for path in root.glob("curves/*.quad"))))
    sys.exit(subprocess.run(["lpadmin", "-p", sys.argv[1], "-P", root / "standin.ppd"]).returncode)
