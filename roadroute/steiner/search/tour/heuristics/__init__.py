"""Good plain tours, quickly and without proof."""
