"""Takes an open page to the sign-in when its password has changed or its 30 days are over."""

import streamlit as st

# Streamlit would go on trying to reconnect, and show "status 401".
_SCRIPT = """<script>
window.signedOutWatch ??= setInterval(async () => {
  if (document.querySelector('[data-test-connection-state="CONNECTED"]')) return;
  const answer = await fetch("_stcore/host-config").catch(() => null);
  if (answer?.status === 401) location.reload();
}, 2000);
</script>"""


def reload_when_signed_out() -> None:
    st.html(_SCRIPT, width="content", unsafe_allow_javascript=True)
