using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Quality;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;

namespace EsosStream.Engine.Analysis;

/// <summary>What a pass over a fleet's events found.</summary>
internal sealed record Findings(DateTime AsOf, FleetAnalysis Analysis, IReadOnlyList<Finding> DataQuality)
{
    /// <summary>Null before the first pass.</summary>
    public static async Task<Findings?> ReadAsync(Transaction transaction, int fleetId) =>
        await AnalysisTable.ReadAsync(transaction, fleetId) is { } json
            ? JsonSerializer.Deserialize<Findings>(json, Json.Options)
            : null;

    public void Write(Transaction transaction, int fleetId, long revision) =>
        AnalysisTable.Write(transaction, fleetId, revision, JsonSerializer.Serialize(this, Json.Options));
}
