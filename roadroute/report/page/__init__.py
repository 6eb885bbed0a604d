"""The map: one HTML page that shows the plan with Leaflet, without it, and on paper."""
