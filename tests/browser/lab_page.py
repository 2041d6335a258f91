"""Drive JupyterLab in Chromium. The server must be started with `EXPOSE_APP`."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from lab_server import PATIENCE

EXPOSE_APP = "--LabApp.expose_app_in_browser=True"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
PANEL = "window.jupyterapp?.shell.currentWidget"


def find_browser():
    setting = os.environ.get("VOLCOURSE_BROWSER")
    return next(filter(None, map(shutil.which, [setting] if setting else BROWSERS)), None)


@contextmanager
def lab_page(lab, height=1000):
    """A browser tab that can reach this server and nothing else."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_browser(),
            args=["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
        )
        try:
            yield LabPage(lab, browser.new_page(viewport={"width": 1400, "height": height}))
        finally:
            browser.close()


class LabPage:
    """Asks JupyterLab's own models about cells, since those off screen are not in the page."""

    def __init__(self, lab, page):
        self.lab, self.page, self.blocked = lab, page, []
        page.set_default_timeout(PATIENCE * 1000)
        page.context.route(lambda url: not url.startswith(f"{lab.origin}/"), self._block)

    def _block(self, route):
        self.blocked.append(route.request.url)
        route.abort()

    def open(self, path):
        self.page.goto(f"{self.lab.origin}/lab/tree/{path}?reset&token={self.lab.token}")
        self.wait_until_showing(path)

    def wait_until_showing(self, path):
        self.page.wait_for_function(
            f"path => {PANEL}?.context?.path === path && {PANEL}.context.isReady", arg=path
        )
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def command(self, name):
        self.page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)

    def wait_for_kernel(self):
        kernel = f"{PANEL}.sessionContext.session?.kernel"
        self.page.wait_for_function(
            f"() => {kernel}?.connectionStatus === 'connected' && {kernel}.status === 'idle'"
        )

    def outputs(self):
        """Every output of the open notebook, as (cell index, output)."""
        cells = self.page.evaluate(f"() => {PANEL}.model.toJSON().cells")
        return [(i, output) for i, cell in enumerate(cells) for output in cell.get("outputs", [])]

    def run_all(self):
        """Run the notebook, and return the errors that its cells raised."""
        self.wait_for_kernel()
        self.command("notebook:clear-all-cell-outputs")
        # Waiting on a flag, unlike awaiting the command, gives up if a cell hangs.
        self.page.evaluate(
            """() => { window.finished = false; jupyterapp.commands
                .execute('notebook:run-all-cells').finally(() => { window.finished = true }) }"""
        )
        self.page.wait_for_function("() => window.finished")
        return [f"{o['ename']}: {o['evalue']}" for _, o in self.outputs() if "ename" in o]

    def cells_showing(self, mime_type):
        return [i for i, output in self.outputs() if mime_type in output.get("data", {})]

    def show_cell(self, index):
        """Scroll a cell into view and return a locator for it."""
        self.page.evaluate(f"i => {PANEL}.content.scrollToItem(i, 'start')", index)
        return self.page.locator(f".jp-Cell[data-windowed-list-index='{index}']:visible")
