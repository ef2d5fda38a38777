"""What Streamlit runs for each click.

It lies alone in its folder, because Streamlit puts that folder first on the import path.
"""

from app.dashboard.page_frame import show

show()
