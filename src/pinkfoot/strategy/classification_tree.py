"""A small classification tree that imitates a strategy, so that a reader can see its pattern."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pinkfoot.core.arrays import Floats

LEAVES = 8


@dataclass(frozen=True)
class Branch:
    """A question, "is `variable` under `threshold`?", with an action or a question either way."""

    variable: str
    threshold: float
    yes: "Branch | float"
    no: "Branch | float"


@dataclass(frozen=True)
class Tree:
    """A fitted tree. `agreement` is the share of states where it gives the strategy's action."""

    root: Branch | float
    agreement: float
    importance: dict[str, float]

    def action(self, state: Mapping[str, float]) -> float:
        node = self.root
        while isinstance(node, Branch):
            node = node.yes if state[node.variable] < node.threshold else node.no
        return node


def fit_tree(states: Mapping[str, Floats], actions: Floats) -> Tree:
    """Split by deviance until there are LEAVES leaves, then join twins that agree."""
    from sklearn.tree import DecisionTreeClassifier

    names, table = list(states), np.column_stack([column.ravel() for column in states.values()])
    choices, labels = np.unique(actions.ravel(), return_inverse=True)
    classifier = DecisionTreeClassifier(criterion="entropy", max_leaf_nodes=LEAVES, random_state=0)
    nodes = classifier.fit(table, labels).tree_

    def grow(node: int) -> Branch | float:
        if nodes.children_left[node] < 0:
            return float(choices[nodes.value[node].argmax()])
        yes, no = grow(nodes.children_left[node]), grow(nodes.children_right[node])
        variable, threshold = names[nodes.feature[node]], float(nodes.threshold[node])
        return yes if yes == no else Branch(variable, threshold, yes, no)

    importance = dict(zip(names, classifier.feature_importances_.tolist(), strict=True))
    return Tree(grow(0), float(classifier.score(table, labels)), importance)
