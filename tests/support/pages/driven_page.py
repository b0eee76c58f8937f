"""As much of Playwright's Page as the walks use, on a browser of webdriver.py."""

import base64
import re
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from support.pages.webdriver import BROWSERS, DriverError

_HELPERS = Path(__file__).with_name("driven.js").read_text()
_KEYS = {"Enter": "\ue007", "\n": "\ue007", "Tab": "\ue004", "Space": "\ue00d", "End": "\ue010"}
_KEYS |= {"ArrowLeft": "\ue012", "ArrowUp": "\ue013", "ArrowRight": "\ue014", "ArrowDown": "\ue015"}
_CALL = """const [argument, done] = arguments;
{preparation};
Promise.resolve()
  .then(() => {{ const value = ({source}); return value instanceof Function ? value(argument) : value; }})
  .then((value) => ({{ value }}), (error) => ({{ error: `${{error}}` }}))
  .then((answer) => done({{ ...answer, errors: driven.errors.splice(0) }}));"""
_CHOOSE = """async ([name, bytes]) => {
  const [chooser, transfer] = [document.getElementById("file"), new DataTransfer()];
  transfer.items.add(new File([Uint8Array.from(atob(bytes), (byte) => byte.charCodeAt(0))], name));
  chooser.files = transfer.files;
  chooser.dispatchEvent(new Event("change"));
}"""
_LOOK_EVERY = 0.1


def _words(wanted, exact=False):
    return {"pattern": wanted.pattern} if isinstance(wanted, re.Pattern) else {"text": wanted, "exact": exact}


class _Finder:
    def locator(self, css, has_text=None):
        return _Locator(self.page, [*self.steps, {"css": css, **_words(has_text)}])

    def get_by_role(self, role, name=None, exact=False, **states):
        return _Locator(self.page, [*self.steps, {"role": role, **_words(name, exact), **states}])

    def get_by_text(self, words, exact=False):
        return _Locator(self.page, [*self.steps, _words(words, exact)])


class _Locator(_Finder):
    def __init__(self, page, steps):
        self.page, self.steps = page, steps

    def __repr__(self):
        return repr(self.steps)

    @property
    def first(self):
        return _Locator(self.page, [*self.steps, {"first": True}])

    def _of_all(self, function):
        return self.page.evaluate(f"(steps) => ({function})(driven.find(steps))", self.steps)

    def wait_for(self, state="visible"):
        test = {"visible": "all.some(driven.isShown)", "attached": "all.length", "detached": "!all.length"}[state]
        self.page.until(lambda: self._of_all(f"(all) => {test}"), self)

    def evaluate(self, function):
        self.wait_for("attached")
        return self._of_all(f"([node]) => ({function})(node)")

    def all_inner_texts(self):
        return self._of_all("(all) => all.map((node) => node.innerText)")

    def inner_text(self):
        return self.evaluate("(node) => node.innerText")

    def text_content(self):
        return self.evaluate("(node) => node.textContent")

    def get_attribute(self, name):
        return self.evaluate(f"(node) => node.getAttribute({name!r})")

    def is_checked(self):
        return self.evaluate("(node) => node.checked")

    def bounding_box(self):
        return self.evaluate("(node) => node.getBoundingClientRect().toJSON()")

    def hover(self):
        self.wait_for()
        self.evaluate("(node) => node.scrollIntoView({ block: 'center' })")
        place = self.bounding_box()
        self.page.mouse.move(place["x"] + place["width"] / 2, place["y"] + place["height"] / 2)

    def _press(self, function):
        def is_pressed():
            node = self._of_all(f"([node]) => node && ({function})(node)")
            self.page.send("ElementClick", id=next(iter((node or {"": ""}).values())))
            return True

        self.wait_for()
        self.page.until(is_pressed, self)

    def click(self):
        self._press("(node) => (node.scrollIntoView({ block: 'center' }), node)")

    def select_option(self, index):
        self._press(f"(node) => node.options[{index}]")


class _Hands:
    """Both the mouse and the keyboard."""

    def __init__(self, send):
        self._send = send

    def _point(self, **action):
        self._send("PerformActions", actions=[{"type": "pointer", "id": "mouse", "actions": [action]}])

    def move(self, x, y, steps=1):
        self._point(type="pointerMove", x=round(x), y=round(y), duration=20 * (steps - 1))

    def down(self):
        self._point(type="pointerDown", button=0)

    def up(self):
        self._point(type="pointerUp", button=0)

    def press(self, key):
        strokes = [{"type": kind, "value": _KEYS.get(key, key)} for kind in ("keyDown", "keyUp")]
        self._send("PerformActions", actions=[{"type": "key", "id": "keys", "actions": strokes}])

    def type(self, text):
        for letter in text:
            self.press(letter)


class DrivenPage(_Finder):
    """It hears of a script's errors, but not of the console or of requests."""

    steps = ()

    def __init__(self, send, folder):
        self.page, self.send, self._folder = self, send, folder
        self.mouse = self.keyboard = _Hands(send)
        self._seconds, self._scripts, self._listeners = 90.0, [_HELPERS], {}

    def set_default_timeout(self, milliseconds):
        self._seconds = milliseconds / 1000

    def on(self, event, listener):
        self._listeners[event] = listener

    def add_init_script(self, script):
        self._scripts.append(script)

    def goto(self, url):
        self.send("Navigate", url=url)

    def reload(self):
        self.send("Refresh")

    def set_viewport_size(self, size):
        self.send("SetWindowRect", width=size["width"], height=size["height"] + 100)

    def screenshot(self, path):
        Path(path).write_bytes(base64.b64decode(self.send("TakeScreenshot")))

    def evaluate(self, source, argument=None):
        scripts = ";\n".join(self._scripts)
        script = _CALL.format(preparation=f"if (!window.driven) {{ {scripts} }}", source=source)
        answer = self.send("ExecuteAsyncScript", script=script, args=[argument])
        if not answer:
            raise DriverError("The page was left meanwhile.")
        for error in answer["errors"]:
            self._listeners["pageerror"](SimpleNamespace(stack=error))
        assert "error" not in answer, answer["error"]
        return answer.get("value")

    def until(self, look, what):
        """A page that is being left or drawn again refuses commands, so those are tried again."""
        deadline, refusal = time.monotonic() + self._seconds, None
        while time.monotonic() < deadline:
            try:
                if found := look():
                    return found
            except DriverError as error:
                refusal = error
            time.sleep(_LOOK_EVERY)
        raise TimeoutError(f"{what} ({refusal})")

    @contextmanager
    def expect_file_chooser(self):
        def set_files(path):
            self.evaluate(_CHOOSE, [path.name, base64.b64encode(path.read_bytes()).decode()])

        yield SimpleNamespace(value=SimpleNamespace(set_files=set_files))
        self.until(lambda: self.evaluate("driven.choosers && driven.choosers--"), "a file chooser")

    @contextmanager
    def expect_download(self):
        path = self._folder / f"download-{time.monotonic_ns()}"
        yield SimpleNamespace(value=SimpleNamespace(path=lambda: path))
        path.write_bytes(base64.b64decode(self.until(lambda: self.evaluate("driven.downloads.shift()"), "a download")))


@contextmanager
def open_driven_page(browser, folder, viewport):
    with BROWSERS[browser](folder) as send:
        page = DrivenPage(send, folder)
        page.set_viewport_size(viewport)
        yield page
