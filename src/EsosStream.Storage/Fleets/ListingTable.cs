using System.Text.Json;
using EsosStream.Monitoring;

namespace EsosStream.Storage.Fleets;

/// <summary>The listed systems of the fleet file in force, against which the next one's are compared.</summary>
public static class ListingTable
{
    public static Task<List<Listing>> ReadAsync(Transaction transaction, int fleetId) =>
        transaction.QueryAsync("SELECT body FROM listings WHERE fleet_id = $1", [fleetId], row =>
            JsonSerializer.Deserialize<Listing>(row.GetString(0), Json.Options)!
        );

    public static void Replace(Transaction transaction, int fleetId, Listing[] listings)
    {
        transaction.Enqueue("DELETE FROM listings WHERE fleet_id = $1", fleetId);
        transaction.Enqueue(
            "INSERT INTO listings (fleet_id, name, body) SELECT $1, * FROM unnest($2, $3)",
            fleetId,
            Array.ConvertAll(listings, one => one.Name),
            Array.ConvertAll(listings, one => one.ToJson())
        );
    }
}
