"""The methods in plain float64 SciPy, one series at a time. It shares no code with gridspi."""

import calendar
import datetime

import numpy as np
from lmoments3 import distr, lmom_ratios
from scipy import optimize, special, stats

WIDEST = 8.21


def totals(series, scale):
    windows = np.lib.stride_tricks.sliding_window_view(np.asarray(series, float), scale)
    return np.concatenate([np.full(scale - 1, np.nan), windows.sum(axis=1)])


def gamma_shape(wet, method):
    if method == "lmoments":
        return distr.gam.lmom_fit(wet)["a"]
    a = np.log(wet.mean()) - np.log(wet).mean()
    if method == "thom":
        return (1 + np.sqrt(1 + 4 * a / 3)) / (4 * a)
    return optimize.brentq(lambda s: np.log(s) - special.digamma(s) - a, 1e-4, 1e8, rtol=1e-14)


class Logistic:
    """Hosking's generalised logistic."""

    def __init__(self, sample):
        mean, spread, skew = lmom_ratios(sample, nmom=3)
        self.k = k = -skew
        self.scale = spread * np.sinc(k)
        self.location = mean - self.scale * (1 / k - np.pi / np.sin(k * np.pi))

    def _logit(self, x):
        base = np.maximum(1 - self.k * (x - self.location) / self.scale, 0)
        with np.errstate(divide="ignore"):
            return -np.log(base) / self.k

    def cdf(self, x):
        return special.expit(self._logit(x))

    def sf(self, x):
        return special.expit(-self._logit(x))


class Pearson:
    """By way of the gamma, since SciPy's pearson3 turns normal below a skewness of 1.6e-5."""

    def __init__(self, sample):
        self.fit = distr.pe3.lmom_fit(sample)
        self.shape = 4 / self.fit["skew"] ** 2

    def _tail(self, x, lower):
        loc, scale, skew = (self.fit[name] for name in ("loc", "scale", "skew"))
        reduced = np.maximum(self.shape + 2 * (x - loc) / (scale * skew), 0)
        return (special.gammainc if lower == (skew > 0) else special.gammaincc)(self.shape, reduced)

    def cdf(self, x):
        return self._tail(x, True)

    def sf(self, x):
        return self._tail(x, False)


def fitted(sample, distribution, method="thom"):
    if distribution == "gamma":
        shape = gamma_shape(sample, method)
        return stats.gamma(shape, scale=sample.mean() / shape)
    return {"pearson3": Pearson, "log-logistic": Logistic}[distribution](sample)


def scores(x, sample, distribution="gamma", method="thom", zeros="classic"):
    """Totals under a fit to `sample`, unclipped. `zeros=None` is for a signed variable."""
    sample = sample[~np.isnan(sample)]
    wet = sample if zeros is None else sample[sample > 0]
    n, m = len(sample), len(sample) - len(wet)
    if n < 10 or len(wet) < 4 or np.ptp(wet) == 0:
        return np.full(len(x), np.nan)
    law, q = fitted(wet, distribution, method), m / (n + (zeros == "center"))
    below, above = q + (1 - q) * law.cdf(x), (1 - q) * law.sf(x)
    z = np.where(below < 0.5, special.ndtri(below), -special.ndtri(above))
    if zeros is not None:
        z[x == 0] = special.ndtri((m + 1) / (2 * (n + 1)) if m and zeros == "center" else q)
    return np.clip(z, -WIDEST, WIDEST)


def standardized(series, scale, *, baseline=slice(None), seasonal=True, **options):
    """`baseline` is a slice of the series's months."""
    x, slots = totals(series, scale), 12 if seasonal else 1
    sample, z = np.full(len(x), np.nan), np.empty(len(x))
    sample[baseline] = x[baseline]
    for slot in range(slots):
        z[slot::slots] = scores(x[slot::slots], sample[slot::slots], **options)
    return z


def each_cell(function, block, *arguments, **options):
    return np.apply_along_axis(function, 0, np.asarray(block), *arguments, **options)


def jdi(series, *, baseline=slice(None), ties="shared", zeros="classic"):
    margins = [standardized(series, s, baseline=baseline, zeros=zeros) for s in range(1, 13)]
    u = special.ndtr(np.transpose(margins))
    whole, in_baseline = ~np.isnan(u).any(axis=1), np.zeros(len(u), bool)
    in_baseline[baseline] = True
    base = whole & in_baseline
    order = (u[base][None] <= u[:, None]).all(axis=2).sum(axis=1) + (~in_baseline).astype(float)
    order += u.mean(axis=1) * (ties == "ranked") * 0.999
    rank = np.maximum((order[base][None] <= order[:, None]).sum(axis=1), 1)
    return np.where(whole, special.ndtri(rank / (base.sum() + 1)), np.nan)


def _compressed(z):
    far = np.sign(z) * (3 + np.log1p(10 * np.maximum(np.abs(z) - 3, 0)) / 10)
    return np.where((np.abs(z) > 3) & (z != 9), far, z)


def chain_probability(z, r):
    """Mendell and Elston's P(Z ≤ z), where r[k] joins Z[k] to Z[k + 1]."""
    mean, variance, chance = 0.0, 1.0, 1.0
    for score, link in zip(z, [*r, 0], strict=True):
        a = max((score - mean) / variance**0.5, -20)
        hazard = np.exp(-a * a / 2) / (2 * np.pi) ** 0.5 / special.ndtr(a)
        chance *= special.ndtr(a)
        mean = link * (mean - hazard * variance**0.5)
        variance = link**2 * variance * (1 - hazard * (hazard + a)) + 1 - link**2
    return chance


def gaussian_jdi(series, *, baseline):
    """The steps of docs/methods.md, with each baseline year really left out of the correlations."""
    z = np.transpose([standardized(series, s, baseline=baseline) for s in range(1, 13)])
    known, base = ~np.isnan(z[:, -1]), np.zeros(len(z), bool)
    base[baseline] = known[baseline]
    z, months = np.nan_to_num(z, nan=9), np.arange(len(z))
    s = np.full(len(z), np.nan)
    for row in months[known]:
        peers = base & (months % 12 == row % 12)
        n, own = peers.sum(), z[row]
        if base[row]:
            own = np.where(own == 9, 9, own * np.sqrt(n / np.maximum(n - 1 - own**2, 0.01)))
        with np.errstate(invalid="ignore", divide="ignore"):
            r = np.diag(np.corrcoef(_compressed(z[peers & (months != row)]).T), 1)
        s[row] = special.ndtri(chain_probability(_compressed(own), np.nan_to_num(r).clip(0, 0.995)))
    for month in range(12):
        sample = s[month::12][base[month::12]]
        s[month::12] = (s[month::12] - sample.mean()) / sample.std(ddof=1)
    g = np.clip(np.mean(s[base] ** 3), -1, -1e-6)
    return 6 / g * (np.cbrt(1 + g * s / 2) - 1) + g / 6


def thornthwaite(celsius, first_year, lat, baseline=slice(None)):
    """For a series, and a baseline, that start in January."""
    means = [max(celsius[baseline][month::12].mean(), 0) for month in range(12)]
    heat = sum((mean / 5) ** 1.514 for mean in means)
    power = 6.75e-7 * heat**3 - 7.71e-5 * heat**2 + 0.01792 * heat + 0.49239
    pet = []
    for step, t in enumerate(celsius):
        year, month = first_year + step // 12, step % 12 + 1
        days = calendar.monthrange(year, month)[1]
        day = datetime.date(year, month, 14 if days == 28 else 15).timetuple().tm_yday
        declination = 0.4093 * np.sin(2 * np.pi * day / 365 - 1.405)
        cosine = np.clip(-np.tan(np.radians(lat)) * np.tan(declination), -1, 1)
        k = 24 / np.pi * np.arccos(cosine) / 12 * days / 30
        pet.append(16 * k * (10 * t / heat) ** power if t > 0 and heat > 0 else 0.0)
    return np.array(pet)
