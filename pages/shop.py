"""Shop: the printers, the staffed hours and the set-up times."""

import streamlit as st

from scheduler.ui.common.workspace import workspace
from scheduler.ui.plan.controls import show_printer_count
from scheduler.ui.shop import form
from scheduler.ui.shop.backup import show_backup

store = workspace().store
shop = store.shop.get()

st.title("Shop", anchor=False)
st.markdown("The number of printers is enough to plan with. The rest makes the plan fit your week.")
if store.shop.in_sample():
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("These are the sample's settings. Yours come back when you leave the sample.")
        st.button("Keep these as my shop's", on_click=store.shop.adopt_sample)

show_printer_count(shop)
form.show_printer_table(shop)

st.subheader("Staffed hours", anchor=False)
form.show_hours(shop)
form.show_closed_dates(shop)

st.subheader("Set-ups", anchor=False)
form.show_setups(shop)

left, right = st.columns(2, gap="large")
with left:
    st.subheader("Settings file", anchor=False)
    form.show_settings_file(shop)
with right:
    st.subheader("Backup", anchor=False)
    show_backup(store)
