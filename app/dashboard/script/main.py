"""What Streamlit runs for each click.

It lies alone in its folder, because Streamlit puts that folder first on the import path.
"""

from app.dashboard.shell import show

show()
