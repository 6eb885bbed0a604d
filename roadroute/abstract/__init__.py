"""Problems with no geography: networkx graphs in, walks out."""
