"""Visits the console over plain HTTP, as a browser with no script would."""

import copy
from urllib.parse import urlencode

from lxml import html

from lastro.topology import console_page_port

BANK, OTHER_BANK, BROKER = "11111111", "22222222", "33333333"
MARKUP = '<img src="x" onerror="document.title=1"><script>document.title=2</script>'
SALE = {"OPE": "1052", "TIT": "100000", "VENC": "01012099", "CED": "111100001", "CES": "222200001"}
SALE |= {"FACE/QT": "10", "PU": "90000000000"}


class Seen:
    def __init__(self, status, body, headers):
        self.status, self.headers, self.source = status, headers, body.decode()
        self.root = html.fromstring(self.source or "<p></p>")

    def texts(self, path):
        """The text of each element or attribute that an XPath finds, on one line."""
        found = (one if isinstance(one, str) else one.text_content() for one in self.root.xpath(path))
        return [" ".join(text.split()) for text in found]

    @property
    def text(self):
        return self.texts("//main")[0]

    @property
    def failure(self):
        return self.texts("//*[@id='failure']")[0]

    @property
    def rows(self):
        return self.texts("//table[@class='rows']/tbody/tr")

    def link(self, words):
        return self.texts(f'//main//a[contains(., "{words}")]/@href')[0]

    def field(self, name):
        return self.root.xpath(f"//*[@name='{name}']")[0].value


def visit(system, path, form=None, headers=None):
    """Get a page or post a form, and follow a redirect."""
    console = copy.copy(system)
    console.port = console_page_port(system.port)
    seen = Seen(*console.http(path.partition("#")[0], None if form is None else urlencode(form).encode(), headers))
    return visit(system, seen.headers["Location"]) if seen.status == 303 else seen
