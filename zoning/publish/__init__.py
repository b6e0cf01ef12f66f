"""Pages, figures and exports, each made from an atlas, a comparison or a calculation alone.

`document` holds what they share. `webmap` is the interactive map, and `printmap` draws the static ones.
"""
