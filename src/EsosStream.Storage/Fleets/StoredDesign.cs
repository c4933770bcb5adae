using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Storage.Fleets;

/// <summary>All of a fleet that its stored statistics depend on, in the form in which it is stored.</summary>
/// <param name="Since">In ticks.</param>
/// <param name="Systems">A hash of the listed systems, and of what they have of their own.</param>
public sealed record StoredDesign(
    IReadOnlyList<string> Components,
    int FailsAt,
    TimeUnit TimeUnit,
    string[] Baselines,
    double? Since,
    string Systems
)
{
    // These are left out at their defaults, so that a design of format 1 reads the same.
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int? Duty { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Turns Turns { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double Dormancy { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Load? Load { get; init; }

    /// <summary>In ticks.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double? CountFrom { get; init; }

    /// <summary>Format 1 counted the events before <c>since</c>, so a fleet that has one must be folded anew.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool StartsAtSince { get; init; }

    public static StoredDesign Of(Fleet fleet) =>
        new(
            fleet.Components,
            fleet.Design.FailsAt,
            fleet.TimeUnit,
            [.. fleet.Baselines.Select(Describe)],
            fleet.Since?.Ticks,
            Listing.HashOf(Listing.AllOf(fleet))
        )
        {
            Duty = fleet.Design.Duty,
            Load = fleet.Design.Load,
            Turns = fleet.Design.Turns,
            Dormancy = fleet.Design.Dormancy,
            CountFrom = fleet.CountFrom?.Ticks,
            StartsAtSince = fleet.HasSince,
        };

    public static StoredDesign Parse(string json) => JsonSerializer.Deserialize<StoredDesign>(json, Json.Options)!;

    public static string Hash<T>(T value) =>
        Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(value, Json.Options)))[..32];

    public string ToJson() => JsonSerializer.Serialize(this, Json.Options);

    /// <summary>The same for fleets that differ only in their listed systems.</summary>
    public string WithoutSystems() => (this with { Systems = "" }).ToJson();

    /// <summary>Whether the fleet file says the same, though another release may count differently.</summary>
    public bool IsStatedLike(StoredDesign other) =>
        (this with { StartsAtSince = other.StartsAtSince }).ToJson() == other.ToJson();

    /// <summary>Whether fitted parameters mean the same under both.</summary>
    public bool HasSameBaselines(StoredDesign other) =>
        TimeUnit == other.TimeUnit
        && Components.SequenceEqual(other.Components)
        && Baselines.SequenceEqual(other.Baselines);

    private static string Describe(BaselineSpec spec)
    {
        string description = spec.Stated switch
        {
            Exponential baseline => $"exponential {baseline.Rate:R}",
            Weibull baseline => $"weibull {baseline.Shape:R} {baseline.Scale:R}",
            Pareto baseline => $"pareto {baseline.Scale:R}",
            Lognormal baseline => $"lognormal {baseline.Mu:R} {baseline.Sigma:R}",
            Gamma baseline => $"gamma {baseline.Shape:R} {baseline.Scale:R}",
            _ => throw new ArgumentException($"{spec.Stated} has no stored form.", nameof(spec)),
        };
        if (spec.FitShape)
        {
            description += spec.Shared ? ", shared shape fitted" : ", shape fitted";
        }

        if (spec.FitLognormal)
        {
            description = spec.Shared ? "shared lognormal fitted" : "lognormal fitted";
        }

        return spec.FitLocation ? $"{description}, location fitted" : description;
    }
}
