"""The lectures' slides, as the book publishes them and as the command writes them."""

import re
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import nbformat
import pytest
from matplotlib.image import imsave

from wpcn.book.contract import FAILS, GLUE, HOLDS
from wpcn_tools.site import chapters, decks, slides

DECKS = decks.read(chapters.ROOT)
every_deck = pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.name)

# What is wrong with each slide, as it is shown. The figures are 6 inches wide, and their labels
# should be at least as large as they would be at that size on a slide of 12.5 inches.
INSPECT = """async () => {
  const faults = [];
  for (const [i, slide] of Reveal.getSlides().entries()) {
    Reveal.slide(i);
    await Promise.all([...slide.querySelectorAll("img")].map(image => image.decode()));
    const fault = text => faults.push(`slide ${i + 1}: ${text}`);
    const frame = slide.getBoundingClientRect();
    const parts = [...slide.querySelectorAll(":not(aside, aside *, annotation)")];
    const outside = box => box.bottom > frame.bottom + 1 || box.right > frame.right + 1;
    if (parts.some(part => outside(part.getBoundingClientRect()))) fault("overflows");
    const wide = part => part.scrollWidth > part.clientWidth + 4;
    const blocks = [...slide.querySelectorAll("pre, .column, math[display=block]")];
    if (blocks.some(wide)) fault("is too wide");
    if (slide.querySelector("h2")?.offsetHeight > 104) fault("has a title of three lines");
    const copy = slide.cloneNode(true);
    copy.querySelectorAll("math, pre, code").forEach(part => part.remove());
    const raw = copy.textContent.match(/[$\\\\]|:::|\\{[a-z:]+\\}|undefined/);
    if (raw) fault(`shows ${raw}`);
    for (const image of slide.querySelectorAll("img")) {
      const scale = Math.min(image.width / image.naturalWidth, image.height / image.naturalHeight);
      if (scale * 180 < 1280 / 12.5) fault("has a figure whose labels are too small");
      if (!image.alt) fault("has a figure without a description");
    }
  }
  return faults;
}"""


@pytest.mark.slow
@pytest.mark.xdist_group("slides")
@every_deck
def test_a_deck_opens_offline_and_every_slide_fits(deck, site, tab):
    file = site / f"slides/{deck.name}.html"
    tab.set_viewport_size({"width": 1280, "height": 720})
    tab.goto(file.as_uri())
    tab.wait_for_function("Reveal.isReady()")
    assert tab.evaluate(INSPECT) == []
    count = tab.evaluate("Reveal.getTotalSlides()")
    assert 15 <= count <= 26 and tab.locator("aside.notes").count() == count - 1
    assert tab.locator(".fails").count() == 0 and tab.faults == []
    assert [url for url in tab.loaded if not url.startswith("data:")] == [file.as_uri()]

    # Pandoc would move onto a new slide whatever does not fit a layout.
    with zipfile.ZipFile(file.with_suffix(".pptx")) as archive:
        names = [name for name in archive.namelist() if re.match(r"ppt/slides/slide\d+", name)]
        text = "".join(archive.read(name).decode() for name in names)
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                ElementTree.fromstring(archive.read(name))
    assert len(names) == count and text.count("<p:pic>") == tab.locator("img").count()
    assert text.count("</m:oMathPara>") == tab.locator("math[display=block]:not(aside *)").count()


@every_deck
def test_the_schedule_and_the_chapters_link_to_the_deck(deck, site):
    for page in {"teaching", *deck.chapters} - {"index"}:
        text = (site / f"chapters/{page}.html").read_text("utf-8")
        assert all(f'href="../slides/{deck.name}.{end}"' in text for end in ("html", "pptx"))


def run_with(**quoted):
    outputs = [
        nbformat.v4.new_output(
            "display_data",
            {f"{GLUE}text/plain": repr(text)},
            metadata={"scrapbook": {"name": name}},
        )
        for name, text in quoted.items()
    ]
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=outputs)])


def filled(body, results):
    executed = {"one": run_with(n="12", both="1", good=HOLDS, bad=FAILS, nan="undefined")}
    executed |= {"two": run_with(both="2"), "three": run_with(both="3")}
    return decks.filled(decks.Deck("deck", "Title", list(executed), body), executed, results)


def test_numbers_come_from_the_run_and_a_failed_claim_says_so(tmp_path):
    text = filled(
        "## Up\n{tested}`good`\n{glue:text}`n` and {glue:text}`two::both`\n"
        "## Down\n{tested}`bad`\n{ref}`ex-envelope`",
        tmp_path,
    )
    assert "## Up\n" in text and "12 and 2" in text and f"## {FAILS}: “Down”" in text
    assert re.search(r"Exercise \d+\.1 \(Estimate the loss\)", text)


def test_only_an_undefined_number_retitles_a_slide_and_not_the_word(tmp_path):
    text = filled("## Word\nThe ratio is undefined.\n## Number\n{glue:text}`nan` bit", tmp_path)
    assert "## Word\n" in text and f"## {FAILS}: “Number”" in text


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("Welcome.\n\n## Up\n", "before the first `## ` is on no slide"),
        ("## Up\n![One](a)\n\n![Two](a)\n", "“Up” may have only one figure"),
        ("## Up\nSee ![One](a) here.\n", "on a line of its own"),
    ],
)
def test_what_a_slide_cannot_show_is_refused(body, message, tmp_path):
    (tmp_path / "a.png").touch()
    with pytest.raises(ValueError, match=message):
        filled(body, tmp_path)


def powerpoint(body, folder):
    """The XML of a deck's only slide."""
    (folder / "results").mkdir()
    imsave(folder / "results/a.png", [[0, 1]])
    wanted = {"pptx": slides.forms()[0]["pptx"]}
    slides.write([decks.Deck("one", "One", [], body)], {}, folder / "results", folder, wanted)
    return zipfile.ZipFile(folder / "one.pptx").read("ppt/slides/slide2.xml").decode()


def test_in_powerpoint_a_symbol_is_text_and_a_picture_has_only_its_description(tmp_path):
    slide = powerpoint("## Up\n![A curve](a)\n\nIt is $P(k' \\mid k)$.\n", tmp_path)
    assert 'descr="A curve"' in slide
    assert "′" in slide and "baseline" not in slide and "oMath" not in slide


def test_a_malformed_slide_is_named_and_not_written(tmp_path):
    with pytest.raises(RuntimeError, match="slide2, “Two halves”, as malformed XML"):
        powerpoint("## Two halves\n| a |\n|---|\n| $\\frac{1}{2}$ |\n", tmp_path)
    assert not (tmp_path / "one.pptx").exists()


@pytest.mark.slow
@pytest.mark.xdist_group("slides")
def test_a_deck_shows_its_keys_prints_every_slide_and_leads_back(tab, address):
    deck = DECKS[0]
    tab.goto(f"{address}slides/{deck.name}.html")
    tab.locator(".present", has_text="The arrow keys turn the slides").wait_for()
    tab.get_by_role("button", name="next slide").click()
    assert tab.evaluate("Reveal.getIndices().h") == 1
    printed = tab.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) == tab.evaluate("Reveal.getTotalSlides()")
    assert printed.count(b"/Subtype /Image") >= tab.locator("img").count() > 1
    tab.get_by_role("link", name="Back to the book").click()
    tab.wait_for_url(f"**/chapters/{deck.chapters[0]}.html")


def test_a_unit_stays_on_the_line_of_its_number(tmp_path):
    text = filled("## Up\n{glue:text}`n` mW, 3 more, $2 m$ and `4 s`\n", tmp_path)
    assert "12\N{NO-BREAK SPACE}mW, 3 more, $2 m$ and `4 s`" in text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("{glue:text}`gone`", "number `gone`"),
        ("{glue:text}`both`", "number `both`"),
        ("![A curve](gone)", "figure `gone`"),
        ("{tested}`n`", 'finding "n"'),
        ("{ref}`ex-gone`", "label `ex-gone`"),
    ],
)
def test_what_no_longer_exists_is_an_error(line, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        filled(f"## Title\n{line}\n", tmp_path)


def test_without_pandoc_the_command_says_what_to_install(wpcn_command, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypandoc", None)
    status, _, error = wpcn_command("slides", "--out", "lectures")
    assert status == 2 and "wpcn[slides]" in error and not Path("lectures").exists()
    assert slides.forms()[0] == {}


@pytest.mark.slow
def test_the_command_writes_both_forms_for_another_link(wpcn_command, monkeypatch):
    body = (
        "## A poor code costs little\n{tested}`A poorer code costs this link little`\n\n"
        "![The throughput](fig4)\n\nIt loses {glue:text}`loss` dB.\n\n$$a = b$$\n"
    )
    monkeypatch.setattr(decks, "read", lambda _: [decks.Deck("one", "One", ["gap_factor"], body)])
    status, _, error = wpcn_command("slides", "-p", "noise_dbm_per_hz=-80", "--out", "lectures")
    assert status == 0, error
    page = Path("lectures/one.html").read_text("utf-8")
    slide = zipfile.ZipFile("lectures/one.pptx").read("ppt/slides/slide2.xml").decode()
    assert "for parameters of your own" in " ".join(page.split()) and "<m:oMath" in slide
    for text in (" ".join(page.split()), slide):
        assert FAILS in text and float(re.search(r"It loses ([\d.]+)\sdB", text)[1]) > 1
