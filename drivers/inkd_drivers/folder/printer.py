from collections.abc import Iterator
from pathlib import Path

from inkd import devices
from inkd.devices import (
    Context,
    DeviceError,
    Finding,
    Found,
    Operator,
    Picture,
    Sheet,
    Stock,
    folder_access,
    format_patch_list,
    format_quad,
    format_ti2,
    printable_tiff,
    publish,
    render,
    stage,
    staging_path,
    write_atomically,
)


class FolderPrinter:
    """Writes ID.quad, ID.ti2, ID-patches.txt and, last, ID.tif."""

    class Options(devices.Options):
        outbox: Path = Path("outbox")

    def __init__(self, options: Options, context: Context) -> None:
        self._outbox = context.path(options.outbox)
        self._receipts = context.state_dir / "drivers" / "folder"

    def print_sheet(self, sheet: Sheet, operator: Operator) -> None:
        # A hot folder may swallow the TIFF, so its absence proves nothing. The receipt is written while
        # the TIFF is still staged: with a receipt and no staged file, the rename has happened.
        image, receipt = self._outbox / f"{sheet.id}.tif", self._receipts / sheet.id
        try:
            if not receipt.exists():
                write_atomically(image.with_suffix(".quad"), format_quad(sheet.quad, [f"inkd sheet {sheet.id}"]))
                write_atomically(image.with_suffix(".ti2"), format_ti2(sheet))
                # Not ID.txt, which would pass for readings if the outbox is also the inbox.
                write_atomically(self._outbox / f"{sheet.id}-patches.txt", format_patch_list(sheet))
                stage(image, printable_tiff(render(sheet)))
                write_atomically(receipt, "")
            if staging_path(image).exists():
                publish(image)
        except OSError as error:
            raise DeviceError(
                f"{error.filename}: cannot be written ({error.strerror}). "
                "Check the outbox and the free space, then try again."
            ) from None
        operator.tell(self.request_print(sheet.id))

    def request_print(self, sheet: str) -> str:
        return f"print {self._outbox / sheet}.tif through {sheet}.quad, centred, at 100% and with colour management off"

    def print_picture(self, picture: Picture, operator: Operator) -> None:
        image = self._outbox / f"{picture.id}.tif"
        write_atomically(image.with_suffix(".quad"), format_quad(picture.quad))
        write_atomically(image, printable_tiff(picture.page))
        operator.tell(self.request_print(picture.id))

    @classmethod
    def discover(cls) -> Iterator[Found]:
        keys = {"outbox": ("outbox", "a folder for the files of each sheet")}
        yield Found("another RIP, through an outbox folder", keys, fallback=True)

    def examine(self, stock: Stock) -> Iterator[Finding]:
        yield folder_access("outbox", self._outbox)
