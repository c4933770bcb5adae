using System.Text.Json;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Storage.Schema;

namespace EsosStream.Storage.Fleets;

/// <summary>A fleet with its row, as one transaction read it.</summary>
internal sealed class StoredFleet(Fleet fleet, FleetRow row)
{
    public Fleet Fleet => fleet;

    public FleetRow Row => row;

    public int Id => row.Id;

    public ComponentIds Components => field ??= new(row.ComponentIds, fleet.Components);

    public BaselineFit Fit { get; } = ParseFit(row.Fit) ?? BaselineFit.None;

    public BaselineFit? NextFit { get; } = ParseFit(row.NextFit);

    /// <summary>Every transaction starts with this, so it goes around EF.</summary>
    public static async Task<FleetRow?> ReadRowAsync(Transaction transaction, string name) =>
        (
            await transaction.QueryAsync(
                "SELECT id, design, fingerprint, component_ids, fit, next_fit, generation, revision, events, latest, last_received, created FROM fleets WHERE name = $1",
                [name],
                row => new FleetRow(
                    row.GetInt32(0),
                    name,
                    row.GetString(1),
                    row.GetString(2),
                    row.GetFieldValue<string[]>(3),
                    row[4] as string,
                    row[5] as string,
                    row.GetInt64(6),
                    row.GetInt64(7),
                    row.GetInt64(8),
                    row[9] as DateTime?,
                    row[10] as DateTime?,
                    row.GetDateTime(11)
                )
            )
        ).SingleOrDefault();

    /// <summary>The fleet's clock, in ticks.</summary>
    public Instant AsOf(DateTimeOffset now)
    {
        Instant? latest = row.Latest is { } time ? Instant.From(time) : null;
        return fleet.Clock == FleetClock.Wall
            ? Instant.Max(Instant.From(now), latest ?? Instant.Epoch)
            : latest ?? fleet.Since ?? Instant.From(row.Created);
    }

    private static BaselineFit? ParseFit(string? json) =>
        json is null ? null : JsonSerializer.Deserialize<BaselineFit>(json, Json.Options);
}
