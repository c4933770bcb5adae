using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Upkeep;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Fleets;

/// <summary>Makes the database follow a fleet file, in one transaction: a refusal or a crash leaves it as it was.</summary>
public static class FleetRegistry
{
    /// <param name="retired">Fleets that may be missing from the file though they have events.</param>
    /// <exception cref="InputException">The file would orphan stored events, or change what they mean.</exception>
    public static async Task ApplyAsync(
        FleetStore store,
        IReadOnlyList<string> retired,
        Action<RebuildProgress> progress,
        CancellationToken cancellation
    )
    {
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        await transaction.LockAsync(Guard.Setup, "fleets");
        Dictionary<string, FleetRow> rows = await transaction.Db.Fleets.ToDictionaryAsync(
            row => row.Name,
            cancellation
        );
        Dictionary<string, Fleet> fleets = store.Fleets.ToDictionary(fleet => fleet.Name);
        string[] changed =
        [
            .. rows
                .Keys.Union(fleets.Keys)
                .Order(StringComparer.Ordinal)
                .Where(name =>
                    rows.GetValueOrDefault(name)?.Fingerprint != (fleets.ContainsKey(name) ? store.Fingerprint : "")
                ),
        ];
        foreach (string name in changed)
        {
            await Rebuild.LockAsync(transaction, name);
            if (await StoredFleet.ReadRowAsync(transaction, name) is { Events: > 0 } row)
            {
                await RefuseLossAsync(transaction, row, fleets.GetValueOrDefault(name), retired);
            }
        }

        foreach (string name in changed)
        {
            await (
                fleets.TryGetValue(name, out Fleet? fleet)
                    ? RegisterAsync(transaction, store, fleet, rows.GetValueOrDefault(name), progress)
                    : RetireAsync(transaction, rows[name])
            );
        }

        await transaction.CommitAsync();
    }

    /// <summary>The fleets that applying the file would rebuild. Throws what applying it would, and changes nothing.</summary>
    public static async Task<IReadOnlyList<string>> PreviewAsync(FleetStore store, CancellationToken cancellation)
    {
        await using Transaction snapshot = await store.Database.SnapshotAsync(cancellation);
        List<string> rebuilt = [];
        foreach (FleetRow row in await snapshot.Db.Fleets.Where(row => row.Events > 0).ToListAsync(cancellation))
        {
            Fleet? fleet = store.Fleets.FirstOrDefault(fleet => fleet.Name == row.Name);
            await RefuseLossAsync(snapshot, row, fleet, row.Fingerprint == "" ? [row.Name] : []);
            if (fleet is not null && FleetDesign.Of(fleet) != row.Design)
            {
                rebuilt.Add(row.Name);
            }
        }

        return rebuilt;
    }

    private static async Task RefuseLossAsync(
        Transaction transaction,
        FleetRow row,
        Fleet? fleet,
        IReadOnlyList<string> retired
    )
    {
        const string AnyEvent =
            "SELECT EXISTS (SELECT FROM systems s JOIN events e ON e.system_id = s.id WHERE s.fleet_id = $1 AND ";
        if (fleet is null)
        {
            if (!retired.Contains(row.Name))
            {
                throw new InputException(
                    $"The fleet file lacks the fleet {row.Name}, which has {row.Events:N0} stored events. Put it back, or start once with --retire {row.Name} to set it aside with its events."
                );
            }

            return;
        }

        foreach (
            (int id, string component) in row
                .ComponentIds.Index()
                .Where(component => !fleet.Components.Contains(component.Item))
        )
        {
            if (await transaction.ScalarAsync<bool>(AnyEvent + "e.component = $2)", row.Id, (short)id))
            {
                throw new InputException(
                    $"The fleet {row.Name} lacks the component {component}, which has stored events. Put it back, or give the new design a new fleet name."
                );
            }
        }

        TimeUnit before = FleetDesign.Parse(row.Design).TimeUnit;
        if (before != fleet.TimeUnit && await transaction.ScalarAsync<bool>(AnyEvent + "e.age > 0)", row.Id))
        {
            throw new InputException(
                $"The fleet {row.Name} has stored events whose ages are in {before.ToString().ToLowerInvariant()}s, and another timeUnit would change what they mean. Keep the unit."
            );
        }
    }

    private static async Task RegisterAsync(
        Transaction transaction,
        FleetStore store,
        Fleet fleet,
        FleetRow? before,
        Action<RebuildProgress> progress
    )
    {
        string design = FleetDesign.Of(fleet);
        await transaction.ExecuteAsync(
            """
            INSERT INTO fleets (name, design, fingerprint, component_ids, generation, revision, events, created) VALUES ($1, $2, $3, $4, 0, 0, 0, now())
            ON CONFLICT (name) DO UPDATE SET design = $2, fingerprint = $3, component_ids = $4, revision = fleets.revision + 1,
                fit = CASE WHEN fleets.design = $2 THEN fleets.fit END, next_fit = CASE WHEN fleets.design = $2 THEN fleets.next_fit END
            """,
            fleet.Name,
            design,
            store.Fingerprint,
            (before?.ComponentIds ?? []).Union(fleet.Components).ToArray()
        );
        StoredFleet stored = await store.ReadAsync(transaction, fleet);
        if (before?.Design != design)
        {
            await Rebuild.RunAsync(transaction, stored, progress);
        }
        else
        {
            // The thresholds may have changed.
            await ChangeQueue.AddAllAsync(transaction, stored.Id);
        }
    }

    // Nobody will judge the fleet again, so its alerts end here.
    private static async Task RetireAsync(Transaction transaction, FleetRow row)
    {
        var book = new AlertBook(transaction, row.Id);
        await transaction.ForEachAsync(
            "SELECT a.system_id, m.body FROM alerts a JOIN messages m ON m.id = a.message_id WHERE a.fleet_id = $1",
            [row.Id],
            found =>
                book.Add(
                    found.GetInt64(0),
                    [
                        AlertChange.Ending(
                            Alert.Parse(found.GetString(1)),
                            $"The fleet {row.Name} is no longer monitored.",
                            DateTime.UtcNow
                        ),
                    ]
                )
        );
        await book.SaveAsync();
        await transaction
            .Db.Alerts.Where(alert => alert.FleetId == row.Id)
            .ExecuteDeleteAsync(transaction.Cancellation);
        await transaction.ExecuteAsync("UPDATE fleets SET fingerprint = '' WHERE id = $1", row.Id);
    }
}
