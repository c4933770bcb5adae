using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Formats.Fleets;

/// <summary>A fleet's <c>baseline</c>, or one entry of its <c>baselines</c>.</summary>
internal static class BaselineSection
{
    public static IReadOnlyDictionary<string, string[]> Parameters { get; } =
        new Dictionary<string, string[]>
        {
            ["exponential"] = ["rate"],
            ["weibull"] = ["shape", "scale"],
            ["pareto"] = ["scale"],
            ["lognormal"] = ["mu", "sigma"],
            ["gamma"] = ["shape", "scale"],
        };

    public static BaselineSpec Read(Setting setting, bool shared)
    {
        Setting? named = setting.Entries().FirstOrDefault(entry => entry.Key.Text() == "family").Value;
        string family = named?.Word([.. Parameters.Keys]) ?? "exponential";
        Section keys = setting.Keys(["family", .. Parameters[family], "location"]);
        if (keys["location"] is { } location && !shared)
        {
            throw location.Wrong("a location can be fitted only on the fleet's own baseline");
        }

        bool IsFitted(string key) => keys[key]?.Text().Equals("fit", StringComparison.OrdinalIgnoreCase) == true;
        if (IsFitted("mu") || IsFitted("sigma"))
        {
            return IsFitted("mu") && IsFitted("sigma") && keys["location"] is null
                ? new(new Weibull(1)) { FitLognormal = true, Shared = shared }
                : throw setting.Wrong("a lognormal is fitted with both mu: fit and sigma: fit, and no location");
        }

        bool fitShape = IsFitted("shape");
        if (fitShape && family != "weibull")
        {
            throw keys.Required("shape").Wrong("only a Weibull shape can be fitted");
        }

        double scale = keys["scale"]?.Positive() ?? 1;
        Baseline baseline = family switch
        {
            "weibull" => new Weibull(fitShape ? 1 : keys.Required("shape").Positive(), scale),
            "pareto" => new Pareto(scale),
            "lognormal" => new Lognormal(
                keys.Required("mu").Number(mu => Math.Abs(mu) < 700, "the mean of a logarithm, between -700 and 700"),
                keys.Required("sigma").Positive()
            ),
            "gamma" => new Gamma(keys.Required("shape").Positive(), scale),
            _ => new Exponential(keys["rate"]?.Positive() ?? 1),
        };
        return new(baseline)
        {
            FitShape = fitShape,
            FitLocation = keys["location"]?.Word("fit") is not null,
            ScaleStated = (keys["rate"] ?? keys["scale"] ?? keys["mu"]) is not null,
            Shared = shared,
        };
    }
}
