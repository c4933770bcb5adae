using System.Security.Cryptography;
using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Storage.Fleets;

/// <summary>All of a fleet that its stored statistics depend on. When this changes, they are rebuilt.</summary>
/// <param name="Systems">A hash of the listed systems.</param>
internal sealed record FleetDesign(
    IReadOnlyList<string> Components,
    int FailsAt,
    TimeUnit TimeUnit,
    string[] Baselines,
    double? Since,
    string Systems
)
{
    public static string Of(Fleet fleet) =>
        JsonSerializer.Serialize(
            new FleetDesign(
                fleet.Components,
                fleet.Design.FailsAt,
                fleet.TimeUnit,
                [.. fleet.Baselines.Select(Describe)],
                fleet.Since?.Ticks,
                Hash(fleet.Systems.Order(StringComparer.Ordinal))
            ),
            Json.Options
        );

    public static FleetDesign Parse(string design) => JsonSerializer.Deserialize<FleetDesign>(design, Json.Options)!;

    /// <summary>Differs between any two fleet files that would count or judge differently.</summary>
    public static string Fingerprint(IEnumerable<Fleet> fleets) =>
        Hash(
            fleets
                .OrderBy(fleet => fleet.Name, StringComparer.Ordinal)
                .Select(fleet => new
                {
                    fleet.Name,
                    Design = Of(fleet),
                    Stated = fleet.Baselines.Select(spec => spec.ScaleStated),
                    fleet.OrderRestricted,
                    fleet.Clock,
                    fleet.Alerts,
                })
        );

    private static string Describe(BaselineSpec spec) =>
        spec.Stated switch
        {
            Exponential baseline => $"exponential {baseline.Rate:R}",
            Weibull baseline => $"weibull {baseline.Shape:R} {baseline.Scale:R}",
            Pareto baseline => $"pareto {baseline.Scale:R}",
            Lognormal baseline => $"lognormal {baseline.Mu:R} {baseline.Sigma:R}",
            Gamma baseline => $"gamma {baseline.Shape:R} {baseline.Scale:R}",
            _ => throw new ArgumentException($"{spec.Stated} has no stored form.", nameof(spec)),
        }
        + (
            spec.FitShape
                ? spec.Shared
                    ? ", shared shape fitted"
                    : ", shape fitted"
                : ""
        )
        + (spec.FitLocation ? ", location fitted" : "");

    private static string Hash<T>(T value) =>
        Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(value, Json.Options)))[..32];
}
