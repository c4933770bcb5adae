using EsosStream.Engine.Housekeeping;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Fleets;

/// <summary>A fleet file that came after this one, and is in force.</summary>
/// <param name="LastSeen">When a worker last ran under it.</param>
internal sealed record LaterFile(DateTime LastSeen);

/// <summary>Makes the database follow a fleet file, in one transaction: a refusal or a crash changes nothing.</summary>
internal sealed class FleetRegistry(FleetStore store)
{
    /// <summary>Fleets that may be missing from the file though they have events.</summary>
    public IReadOnlyList<string> Retired { get; init; } = [];

    /// <summary>Whether this file counts as the latest, even if it has been replaced before.</summary>
    public bool RollBack { get; init; }

    public Action<RebuildProgress> Progress { get; init; } = _ => { };

    /// <summary>Is told, in applying and in a preview, of a change that is allowed but may be a mistake.</summary>
    public Action<string> Warn { get; init; } = _ => { };

    /// <param name="abandoned">A later file that may be replaced, unless a worker has run under it since.</param>
    /// <returns>Null once this file is in force; else the later one that stays so.</returns>
    /// <exception cref="InputException">The file would orphan stored events, or change what they mean.</exception>
    public async Task<LaterFile?> ApplyAsync(LaterFile? abandoned, CancellationToken cancellation)
    {
        await using Transaction transaction = await store.Database.WriteAsync(cancellation);
        transaction.Lock(LockKind.Setup, "fleets");
        if (!RollBack && await FindLaterFileAsync(transaction) is { } later && later != abandoned)
        {
            return later;
        }

        List<(FleetRow? Before, Fleet? Fleet)> changed = [];
        foreach (string name in ChangedFleets(await FleetTable.AllAsync(transaction)))
        {
            Rebuild.Lock(transaction, name);
            FleetRow? row = await FleetTable.FindAsync(transaction, name);
            await CheckChangeAsync(transaction, row);
            changed.Add((row, Find(name)));
        }

        foreach ((FleetRow? before, Fleet? fleet) in changed)
        {
            await (fleet is null ? RetireAsync(transaction, before!) : RegisterAsync(transaction, fleet, before));
        }

        FleetFileTable.Add(transaction, store.Fingerprint, asLatest: RollBack);
        await transaction.CommitAsync();
        return null;
    }

    /// <summary>
    /// The fleets that applying the file would rebuild. Throws what applying it would, and changes nothing.
    /// </summary>
    public async Task<IReadOnlyList<string>> PreviewAsync(Transaction snapshot)
    {
        List<string> rebuilt = [];
        foreach (FleetRow row in await FleetTable.AllAsync(snapshot))
        {
            await CheckChangeAsync(snapshot, row);
            if (
                row.Events > 0
                && Find(row.Name) is { } fleet
                && await ListingsIfOnlyTheyChangeAsync(snapshot, row, fleet) is null
            )
            {
                rebuilt.Add(row.Name);
            }
        }

        return rebuilt;
    }

    public async Task<LaterFile?> FindLaterFileAsync(Transaction transaction) =>
        await FleetFileTable.SuccessorLastSeenAsync(transaction, store.Fingerprint) is { } seen ? new(seen) : null;

    /// <summary>The listings behind the stored statistics; null if those must be rebuilt for this fleet.</summary>
    private static async Task<List<Listing>?> ListingsIfOnlyTheyChangeAsync(
        Transaction transaction,
        FleetRow row,
        Fleet fleet
    )
    {
        (StoredDesign before, StoredDesign now) = (StoredDesign.Parse(row.Design), StoredDesign.Of(fleet));
        if (before.WithoutSystems() != now.WithoutSystems())
        {
            return null;
        }

        // Format 1 kept only their hash.
        List<Listing> listings =
            before.Systems == now.Systems
                ? [.. Listing.AllOf(fleet)]
                : await ListingTable.ReadAsync(transaction, row.Id);
        return Listing.HashOf(listings) == before.Systems ? listings : null;
    }

    private static async Task RefuseChangeOfMeaningAsync(Transaction transaction, FleetRow row, Fleet fleet)
    {
        Relisting.RefuseMovedTags(fleet, await ListingTable.ReadAsync(transaction, row.Id));
        foreach ((int id, string component) in row.ComponentIds.Index())
        {
            if (
                !fleet.Components.Contains(component)
                && await EventTable.AnyNamesComponentAsync(transaction, row.Id, id)
            )
            {
                throw new InputException(
                    $"The fleet {row.Name} lacks the component {component}, which has stored events. "
                        + "Put it back, or give the new design a new fleet name."
                );
            }
        }

        TimeUnit before = StoredDesign.Parse(row.Design).TimeUnit;
        if (before != fleet.TimeUnit && await EventTable.AnyGivesAgeAsync(transaction, row.Id))
        {
            throw new InputException(
                $"The fleet {row.Name} has stored events whose ages are in {before.ToString().ToLowerInvariant()}s, "
                    + "and another timeUnit would change what they mean. Keep the unit."
            );
        }
    }

    // Nobody will judge the fleet again, so its alerts end here.
    private static async Task RetireAsync(Transaction transaction, FleetRow row)
    {
        string summary = $"The fleet {row.Name} is no longer monitored.";
        List<Firing> firing = await AlertTable.ReadFiringAsync(transaction, row.Id);
        AlertTable.Write(
            transaction,
            row.Id,
            firing.ConvertAll(alert => new AlertWrite(
                alert.SystemId,
                AlertChange.Ending(alert.Message, summary, DateTime.UtcNow)
            ))
        );
        AlertTable.RemovePending(transaction, row.Id);
        FleetTable.Retire(transaction, row.Id);
    }

    private Fleet? Find(string name) => store.Fleets.FirstOrDefault(fleet => fleet.Name == name);

    /// <summary>In the order in which fleets are locked.</summary>
    private IEnumerable<string> ChangedFleets(List<FleetRow> rows)
    {
        IEnumerable<string> applied = rows.Where(row => row.Fingerprint == store.Fingerprint).Select(row => row.Name);
        return rows.Where(row => !row.IsRetired)
            .Select(row => row.Name)
            .Union(store.Fleets.Select(fleet => fleet.Name))
            .Except(applied)
            .Order(StringComparer.Ordinal);
    }

    private async Task CheckChangeAsync(Transaction transaction, FleetRow? row)
    {
        if (row is not { Events: > 0 })
        {
            return;
        }

        if (Find(row.Name) is { } fleet)
        {
            await RefuseChangeOfMeaningAsync(transaction, row, fleet);
            if (await BackdatedParts.WarningAsync(transaction, row, fleet) is { } warning)
            {
                Warn(warning);
            }
        }
        else if (!row.IsRetired && !Retired.Contains(row.Name))
        {
            throw new InputException(
                $"The fleet file lacks the fleet {row.Name}, which has {row.Events:N0} stored events. "
                    + $"Put it back, or start once with --retire {row.Name} to set it aside with its events."
            );
        }
    }

    private async Task RegisterAsync(Transaction transaction, Fleet fleet, FleetRow? before)
    {
        var design = StoredDesign.Of(fleet);
        FleetTable.Register(
            transaction,
            fleet,
            store.Fingerprint,
            (before?.ComponentIds ?? []).Union(fleet.Components)
        );
        if (before is not null && !await EffectsTable.HoldsForAsync(transaction, before.Id, fleet))
        {
            bool sameBaselines = design.HasSameBaselines(StoredDesign.Parse(before.Design));
            FleetTable.InvalidateFit(transaction, before.Id, keepParameters: sameBaselines);
            EffectsTable.Clear(transaction, before.Id);
        }

        List<Listing>? listings = before is null
            ? null
            : await ListingsIfOnlyTheyChangeAsync(transaction, before, fleet);
        StoredFleet stored = await store.ReadAsync(transaction, fleet);
        var relisting = new Relisting(transaction, stored, store.Catalog);
        ListingTable.Replace(transaction, stored.Id, Listing.AllOf(fleet));
        if (listings is null)
        {
            if (before is not null && !design.IsStatedLike(StoredDesign.Parse(before.Design)))
            {
                PastEstimatesTable.Clear(transaction, stored.Id);
            }

            await relisting.MergeTwinsAsync();
            await Rebuild.RunAsync(transaction, stored, Progress);
            return;
        }

        await relisting.RunAsync(listings);

        // The thresholds may have changed.
        ChangeTable.AddAll(transaction, stored.Id, ChangeKind.Released);
    }
}
