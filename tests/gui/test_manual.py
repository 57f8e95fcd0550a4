import re

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QColor, QDesktopServices, QFont, QImage, QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton

from tests.gui.driver import LEFT, NO_KEYS, wait_until
from workbench.gui.features import help
from workbench.gui.features.help.manual import ManualWindow
from workbench.gui.features.help.pages import Manual, Page, read_manual, resolved
from workbench.gui.style.theme import DARK, LIGHT
from workbench.model.resources import manual_folder

FILLER = "Some words.\n\n" * 80
PAGES = {
    "README.md": f"# Front\n\n![wide](docs/wide.png)\n\n{FILLER}A needle.\n\n"
    "[zebra](docs/z.md#the---set-option-1), [ant](docs/a.md), [code](start.py), [web](https://example.org/)",
    "docs/a.md": "# Ant\n\n| One | Two |\n|---|---|\n| needle | Needle |\n\n[home](../README.md)",
    "docs/unlisted.md": "No heading, but a thimble.",
    "docs/z.md": f"# Zebra\n\n## The `--set` option\n\n{FILLER}## The `--set` option\n\n{FILLER}",
}


@pytest.fixture
def manual(ui, tmp_path, monkeypatch):
    (tmp_path / "docs").mkdir()
    for name, text in PAGES.items():
        (tmp_path / name).write_text(text)
    picture = QImage(2000, 500, QImage.Format.Format_RGB32)
    picture.fill(QColor("red"))
    picture.save(str(tmp_path / "docs" / "wide.png"))
    monkeypatch.setattr(help, "manual_folder", lambda: tmp_path)
    ui.menu("manual")
    wait_until(lambda: (shown := ui.window.findChild(ManualWindow)) and shown.isActiveWindow())
    return ui.window.findChild(ManualWindow)


def click_link(manual, words):
    reader = manual.reader
    cursor = reader.page.find(words, 0, QTextDocument.FindFlag.FindCaseSensitively)
    cursor.setPosition(cursor.selectionStart() + 1)
    reader.setTextCursor(cursor)
    QTest.mouseClick(reader.viewport(), LEFT, NO_KEYS, reader.cursorRect(cursor).center())


def press(manual, name):
    button = next(each for each in manual.findChildren(QToolButton) if each.accessibleName() == name)
    QTest.mouseClick(button, LEFT)


def listed(manual):
    return [manual.contents.item(row).text() for row in range(manual.contents.count())]


def test_links_lead_to_pages_and_headings_and_back(manual, monkeypatch):
    reader, bar = manual.reader, manual.reader.verticalScrollBar()
    assert listed(manual) == ["Front", "Zebra", "Ant", "unlisted"]
    assert not manual.back.isEnabled()
    click_link(manual, "zebra")
    top = reader.cursorForPosition(QPoint(30, 8)).block()
    assert (top.text(), top.previous().text()) == ("The --set option", "Some words.")
    assert manual.contents.currentItem().text() == "Zebra"
    at_heading = bar.value()
    press(manual, "Back")
    assert reader.page.name == "README.md"
    assert bar.value() > 0.9 * bar.maximum() > 0
    press(manual, "Forward")
    assert (reader.page.name, bar.value(), manual.forward.isEnabled()) == ("docs/z.md", at_heading, False)

    row = manual.contents.visualItemRect(manual.contents.item(2))
    QTest.mouseClick(manual.contents.viewport(), LEFT, NO_KEYS, row.center())
    click_link(manual, "home")
    click_link(manual, "code")
    assert manual.status.text() == "start.py is not a page of the manual."
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    click_link(manual, "web")
    assert (reader.page.name, opened) == ("README.md", [QUrl("https://example.org/")])


def test_find_goes_through_every_page_and_round(manual):
    def at():
        return manual.reader.page.name, manual.reader.textCursor().selectedText(), manual.status.text()

    QTest.keyClick(manual.reader, Qt.Key.Key_F, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClicks(manual.focusWidget(), "needle")
    assert listed(manual) == ["Front (1)", "Zebra", "Ant (2)", "unlisted"]
    assert at() == ("README.md", "needle", "Match 1 of 3")
    assert manual.reader.viewport().rect().contains(manual.reader.cursorRect().center())
    for keys, wanted in [
        (NO_KEYS, ("docs/a.md", "needle", "Match 2 of 3")),
        (NO_KEYS, ("docs/a.md", "Needle", "Match 3 of 3")),
        (NO_KEYS, ("README.md", "needle", "Match 1 of 3")),
        (Qt.KeyboardModifier.ShiftModifier, ("docs/a.md", "Needle", "Match 3 of 3")),
    ]:
        QTest.keyClick(manual.search, Qt.Key.Key_Return, keys)
        assert at() == wanted
    manual.search.selectAll()
    QTest.keyClicks(manual.search, "thimble")
    assert at() == ("docs/a.md", "", "1 on other pages. Press Enter to go there.")
    QTest.keyClicks(manual.search, "s")
    assert manual.status.text() == "Not found."


def test_pictures_fit_and_a_new_theme_keeps_the_place(ui, manual):
    reader = manual.reader
    for width in (700, 1200):
        manual.resize(width, 600)
        QApplication.processEvents()
        assert reader.horizontalScrollBar().maximum() == 0
        seen = reader.viewport().grab().toImage()
        assert [seen.pixelColor(seen.width() - x, 120) == QColor("red") for x in (30, 10)] == [True, False]
    click_link(manual, "zebra")
    place = reader.place
    ui.menu("theme_dark")
    assert reader.place == place
    assert manual.page("docs/a.md").find("home").charFormat().foreground().color() == QColor(DARK.accent)
    QTest.keyClick(reader, Qt.Key.Key_Escape)
    assert not manual.isVisible()
    ui.keys("Shift+F1")
    wait_until(manual.isVisible)
    assert reader.place == place


def test_a_missing_manual_is_said_so(ui, tmp_path, monkeypatch):
    monkeypatch.setattr(help, "manual_folder", lambda: tmp_path)
    ui.menu("manual")
    wait_until(lambda: "The manual is missing" in ui.window.messages.text)
    assert not ui.window.findChild(ManualWindow)


def test_a_table_after_code_keeps_its_first_heading(application):
    text = "```\ncode\n```\n\n| One | Two |\n|---|---|\n| a | b |\n"
    page = Page(Manual({"page": text}, {}), "page", QFont(), LIGHT)
    heading = page.find("One")
    assert heading.selectionStart() == heading.currentTable().cellAt(0, 0).firstPosition()
    assert heading.charFormat().fontWeight() == QFont.Weight.Bold


def test_every_link_and_picture_of_the_real_manual_leads_somewhere(application):
    manual = read_manual(manual_folder())
    pages = {name: Page(manual, name, QFont(), LIGHT) for name in manual.pages}
    links = [
        (name, QUrl(target))
        for name, page in pages.items()
        for target in re.findall(r'(?:<a href|<img src)="([^"]*)"', page.toHtml())
    ]

    def works(name, link):
        target = resolved(name, link.path())
        if target in pages:
            return link.fragment() in ("", *pages[target].headings)
        return not manual.pictures.get(target, QImage()).isNull()

    assert len(links) > len(pages)
    assert [(name, link) for name, link in links if link.isRelative() and not works(name, link)] == []
