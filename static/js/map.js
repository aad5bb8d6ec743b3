// The dashboard's map. With no tiles it still shows where the sites lie, with their codes and a scale.

const MOST_LABELLED = 40;
const box = document.getElementById("map");

// Leaflet takes strings as HTML, so people's words go in as elements.
function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text, ...properties });
}

function popup({ name, path, finding_label, gain_db }) {
  const gain = gain_db === null ? "" : `. Possible gain ${gain_db.toFixed(1)} dB`;
  const content = element("div", "");
  content.append(element("a", name, { href: path }), element("div", `${finding_label ?? "No data yet"}${gain}.`));
  return content;
}

const sites = await (await fetch(box.dataset.sites)).json();
const labelled = sites.features.filter((site) => site.geometry).length <= MOST_LABELLED;
const map = L.map(box, { maxZoom: 19, scrollWheelZoom: false });
map.attributionControl.setPrefix("Leaflet");
L.control.scale({ metric: box.dataset.units === "metric", imperial: box.dataset.units !== "metric" }).addTo(map);

const markers = L.geoJSON(sites, {
  pointToLayer({ properties }, position) {
    const icon = L.divIcon({ className: `pin ${properties.tone ?? "open"}`, html: element("span", ""), iconSize: [24, 24] });
    return L.marker(position, { icon, title: properties.name })
      .bindTooltip(element("span", properties.code), { permanent: labelled, direction: "right", offset: [8, 0] })
      .bindPopup(popup(properties));
  },
});
map.fitBounds(markers.getBounds(), { maxZoom: 15, padding: [45, 45] });
markers.addTo(map);

if (box.dataset.tiles) {
  const attribution = element("span", box.dataset.credit).innerHTML;
  // Public tile servers ask to be told which site is calling.
  L.tileLayer(box.dataset.tiles, { attribution, maxZoom: 19, referrerPolicy: "origin" }).addTo(map);
}
