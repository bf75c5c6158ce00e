import pandas as pd
import pytest

import coincide


@pytest.fixture(scope="session")
def shop():
    return coincide.baskets(coincide.demo_orders(), "order_id", "product")


@pytest.fixture(scope="session")
def two_cliques():
    """Two groups of five joined by one link, a lone pair, and a node with no link."""
    links = [(f"{side}{i}", f"{side}{j}") for side in "ab" for i in range(5) for j in range(i)] + [
        ("a0", "b0"),
        ("p", "q"),
    ]
    return pd.DataFrame(links, columns=["source", "target"]), pd.DataFrame({"name": ["alone"]})
