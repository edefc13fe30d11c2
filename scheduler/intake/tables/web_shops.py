"""The variations in Etsy's and Shopify's exports."""

import re

_PERSONALISATION = re.compile(r",?\s*personali[sz]ation\s*:.*", re.IGNORECASE)


def name_with_variation(name: str, variation: str) -> str:
    """A buyer's own words may hold a name or an address, so they are not kept.

    >>> name_with_variation("Name tag", "Colour:Red,Personalization:12 High St")
    'Name tag (Colour:Red)'
    """
    variation = _PERSONALISATION.sub("", variation)
    return f"{name} ({variation})".strip() if variation else name
