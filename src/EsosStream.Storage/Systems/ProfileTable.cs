using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;

namespace EsosStream.Storage.Systems;

/// <param name="Through">The last instant whose events it holds.</param>
public sealed record StoredProfile(Instant Through, Profile Profile);

/// <summary>
/// The profiles of systems with long histories, as the last fit left them. They only save reading events.
/// </summary>
public static class ProfileTable
{
    /// <summary>The profile of each of these systems that has one.</summary>
    public static async Task<StoredProfile?[]> FindAsync(
        Transaction transaction,
        Fleet fleet,
        (long Id, string Name)[] systems
    )
    {
        var found = new StoredProfile?[systems.Length];
        await transaction.ForEachAsync(
            """
            SELECT k.n, p.through, p.body FROM unnest($1) WITH ORDINALITY k(id, n),
            LATERAL (SELECT * FROM profiles WHERE system_id = k.id LIMIT 1) p
            """,
            [Array.ConvertAll(systems, system => system.Id)],
            row =>
            {
                long index = row.GetInt64(0) - 1;
                Profile profile = Profile.Parse(row.GetString(2), fleet.DesignsOf(systems[index].Name));
                found[index] = new(Instant.From(row.GetDateTime(1)), profile);
            }
        );
        return found;
    }

    public static void Remove(Transaction transaction, long[] systemIds) =>
        transaction.Enqueue("DELETE FROM profiles WHERE system_id = ANY($1)", systemIds);

    public static void Write(Transaction transaction, int fleetId, (string System, StoredProfile Stored)[] profiles) =>
        transaction.Enqueue(
            """
            INSERT INTO profiles (system_id, through, body)
            SELECT s.id, k.through, k.body FROM unnest($2, $3, $4) k(name, through, body),
            LATERAL (SELECT id FROM systems WHERE fleet_id = $1 AND name = k.name LIMIT 1) s
            ON CONFLICT (system_id) DO UPDATE SET through = excluded.through, body = excluded.body
            """,
            fleetId,
            Array.ConvertAll(profiles, profile => profile.System),
            Array.ConvertAll(profiles, profile => profile.Stored.Through.ToUtc()),
            Array.ConvertAll(profiles, profile => profile.Stored.Profile.ToJson())
        );
}
