import pytest
from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from scheduler.ui.common.binding import bound, bound_choice, bound_optional

    shared, save = st.session_state.shared, st.session_state.saved.append

    def keep(value):
        shared["T"] = value
        save(value)

    st.slider("T", 0.0, 100.0, **bound("T", shared["T"], keep))
    st.number_input("People", 1, **bound_optional("people", shared["people"], save))
    st.selectbox("Plan", **bound_choice("plan", 2, save, shared["titles"]))


@pytest.fixture
def app():
    app = AppTest.from_function(page)
    app.session_state.saved = []
    app.session_state.shared = {"T": 10.0, "people": 3, "titles": {1: "One", 2: "Two"}}
    return app.run()


def test_every_draw_sends_the_shared_value_so_a_widget_drawn_afresh_never_shows_its_minimum(app):
    for _ in range(3):
        assert list(app.run().slider[0].proto.default) == [10.0]
        people = app.number_input[0].proto
        assert (people.set_value, people.value) == (True, 3)
        assert app.selectbox[0].proto.default == 1
    assert app.session_state.saved == []


def test_a_widget_stays_through_its_own_change_so_that_it_keeps_the_focus(app):
    key = app.slider[0].key
    app.slider[0].set_value(20.0).run()
    assert app.session_state.saved == [20.0]
    assert (app.slider[0].key, list(app.slider[0].proto.default)) == (key, [20.0])


def test_a_refused_change_is_taken_back_on_screen(app):
    app.number_input[0].set_value(None).run()
    assert (app.session_state.saved, app.number_input[0].value) == ([None], 3)


def test_a_change_from_elsewhere_is_shown_and_not_saved_again(app):
    app.session_state.shared.update(T=50.0, titles={1: "One", 2: "Two, on the floor"})
    app.run().run()
    assert (app.slider[0].value, app.selectbox[0].value) == (50.0, 2)
    assert app.session_state.saved == []
