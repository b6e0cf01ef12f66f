from zoning.core.tables import Heading, Listing
from zoning.core.text import listing_html, listing_text

HEADINGS = [Heading("Town"), Heading("kPa", 2)]


def test_a_listing_is_aligned_and_its_text_stays_text():
    listing = Listing("Loads", HEADINGS, [["<b>Lida", 1.5], ["A", None]], "A & B")
    assert listing_text(listing) == "Loads\n  Town      kPa\n  <b>Lida  1.50\n  A           –\n  A & B"
    html = listing_html(listing)
    assert '<td style="text-align:left">&lt;b&gt;Lida</td><td style="text-align:right">1.50</td>' in html
    assert html.endswith("</table><p>A &amp; B</p>")


def test_a_listing_without_rows_is_its_title():
    listing = Listing("No town.", HEADINGS, [])
    assert (listing_text(listing), listing_html(listing)) == ("No town.", "<p>No town.</p>")
