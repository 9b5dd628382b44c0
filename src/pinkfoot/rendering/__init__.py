"""From built content and prose to checked, published documents."""
