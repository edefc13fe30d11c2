from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from scheduler.ui.common.widgets import bound

    st.slider("T", 0.0, 100.0, **bound("temperature", 10.0, st.session_state.saved.append))


def test_every_draw_sends_the_shared_value_so_a_widget_drawn_afresh_never_shows_its_minimum():
    app = AppTest.from_function(page)
    app.session_state.saved = []
    for _ in range(3):
        sent = app.run().slider[0].proto
        assert (sent.set_value, list(sent.value)) == (True, [10.0])
    assert app.session_state.saved == []
    app.slider[0].set_value(20.0).run()
    assert app.session_state.saved == [20.0]
