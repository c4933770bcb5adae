using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage.Schema;

namespace EsosStream.Storage.Fleets;

/// <summary>A fleet with its row, as one transaction read it.</summary>
public sealed class StoredFleet(Fleet fleet, FleetRow row)
{
    public Fleet Fleet => fleet;

    public FleetRow Row => row;

    public int Id => row.Id;

    public Evidence Evidence => new(row.Events, row.Failures);

    /// <summary>The parameters behind the stored exposure.</summary>
    public BaselineFit Fit => field ??= ParseFit(row.Fit) ?? BaselineFit.None;

    /// <summary>What the fit was made from; null if there has been none under this design.</summary>
    public Evidence? FitEvidence =>
        row is { FitEvents: { } events, FitFailures: { } failures } ? new(events, failures) : null;

    /// <summary>Null unless a refit is under way.</summary>
    public BaselineFit? NextFit => ParseFit(row.NextFit);

    internal ComponentIds Components => field ??= new(row.ComponentIds, [.. fleet.Components]);

    /// <summary>Whether the stored exposure is under exactly these parameters.</summary>
    public bool HasFit(BaselineFit fit) => Serialise(fit) == Serialise(Fit);

    internal static string Serialise(BaselineFit fit) => JsonSerializer.Serialize(fit, Json.Options);

    private static BaselineFit? ParseFit(string? json) =>
        json is null ? null : JsonSerializer.Deserialize<BaselineFit>(json, Json.Options);
}
