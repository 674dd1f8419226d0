"""Small slope on an Elfouhaily sea at C band in VV, to compare with the empirical model CMOD5.n."""

import warnings

import lrsweep

SEA_WATER = lrsweep.Material.dielectric(66 + 35j)

if __name__ == "__main__":
    wind = {"wind_speed": [5, 10], "wind_direction": [0, 90]}
    with warnings.catch_warnings(action="ignore"):
        sea = lrsweep.scattering(
            "elfouhaily",
            incidence_angle=[20, 40, 60],
            frequency="5.3GHz",
            material=SEA_WATER,
            model="small_slope",
            **wind,
        )
    print(sea.backscatter_db.sel(channel="vv", drop=True).to_series().round(1).unstack("incidence_angle"))
