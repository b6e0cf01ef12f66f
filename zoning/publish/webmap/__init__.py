"""`map.html`. Python packs the atlas into the page, and the scripts draw it and answer for sites."""
