"""The script that Streamlit runs for every page: the menu, messages, then the page itself."""

from pathlib import Path

import streamlit as st

from scheduler.paths import DATA, PAGES
from scheduler.service.runner import RUNNER
from scheduler.store import StoreError
from scheduler.ui.common.sample_panel import show_sample_banner
from scheduler.ui.common.widgets import show_messages
from scheduler.ui.common.workspace import workspace
from scheduler.ui.shop.backup import show_unusable_store

MENU = (
    ("plan", "Plan", "view_timeline"),
    ("orders", "Orders", "list_alt"),
    ("shop", "Shop", "storefront"),
    ("floor", "Floor", "checklist"),
    ("what_if", "What if", "help"),
    ("lab", "Lab", "science"),
)


@st.cache_resource(show_spinner=False)
def _styles() -> str:
    """Each page's folder may have a style.css. This folder's has what they share."""
    sheets = sorted(Path(__file__).parents[1].glob("*/style.css"))
    return f"<style>{''.join(sheet.read_text('utf-8') for sheet in sheets)}</style>"


st.set_page_config(page_icon=str(DATA / "icon.svg"), layout="wide")
st.html(_styles())
page = st.navigation(
    [
        st.Page(
            PAGES / f"{name}.py",
            title=title,
            icon=f":material/{icon}:",
            url_path=name.replace("_", "-"),
            default=name == "plan",
        )
        for name, title, icon in MENU
    ],
    position="top",
)
st.set_page_config(page_title=f"{page.title} · printplan")
show_messages()
try:
    show_sample_banner(workspace().store)
    page.run()
except StoreError as error:
    show_unusable_store(error)
finally:
    RUNNER.warm_up()
