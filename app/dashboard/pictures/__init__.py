"""The pages' pictures, as SVG in the page's own text colour."""
