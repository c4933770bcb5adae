using System.Runtime.InteropServices;
using EsosStream.Engine.Housekeeping;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Signals;
using EsosStream.Storage.Sources;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Fleets;

/// <summary>
/// Makes the database follow a change in a fleet's listed systems. It folds only those that it concerns.
/// </summary>
/// <param name="stored">Under the new fleet file. It must be locked as for a rebuild.</param>
internal sealed class Relisting(Transaction transaction, StoredFleet stored, FleetCatalog catalog)
{
    private const int SystemsAtOnce = 5000;

    private readonly TotalsChange totals = new(stored);
    private long events;

    /// <exception cref="InputException">A tag has changed places, and with it the meaning of stored events.</exception>
    public static void RefuseMovedTags(Fleet fleet, IEnumerable<Listing> before)
    {
        foreach (Listing listing in before)
        {
            IReadOnlyList<AssetTag> now = fleet.Specs.GetValueOrDefault(listing.Name)?.Tags ?? [];
            if (
                now.Where(
                        (tag, row) =>
                            tag.ByRow && Array.IndexOf(listing.TagsByRow, tag.Tag) is >= 0 and int was && was != row
                    )
                    .FirstOrDefault() is
                { } moved
            )
            {
                throw new InputException(
                    $"In the register of {fleet.Name}, the tag {moved.Tag} has moved among the rows of {listing.Name}, "
                        + "so it would take over the stored events of another component. "
                        + "Keep the rows in their order, or add a column 'component'."
                );
            }
        }
    }

    /// <param name="before">The listings that the stored states were folded under.</param>
    public async Task RunAsync(List<Listing> before)
    {
        Listing[] now = Listing.AllOf(stored.Fleet);
        HashSet<string> kept = [.. before.Select(one => one.ToJson()).Intersect(now.Select(one => one.ToJson()))];
        (string Spelling, string Listed)[] twins = await FindTwinsAsync();
        string[] concerned =
        [
            .. before
                .Concat(now)
                .Where(one => !kept.Contains(one.ToJson()))
                .Select(one => one.Name)
                .Union(twins.SelectMany(twin => (string[])[twin.Spelling, twin.Listed])),
        ];
        if (concerned.Length == 0)
        {
            return;
        }

        transaction.PreferIndexes();
        await TakeBackAsync(Listing.ApplyTo(stored.Fleet, before), concerned);
        SystemTable.AddBlank(transaction, stored.Id, concerned);
        await MergeAsync(twins);
        await FoldAsync(concerned);
        var advance = new FleetAdvance(
            new(events, totals.Failures),
            totals.Latest,
            LatestHeartbeat: null,
            StatisticsChanged: true,
            Received: false
        );
        await FleetTable.AdvanceAsync(transaction, stored.Id, advance);
        await totals.StoreAsync(transaction);
    }

    /// <summary>Gives listed systems the events of their other spellings, ahead of a rebuild.</summary>
    public async Task MergeTwinsAsync()
    {
        SystemTable.AddBlank(transaction, stored.Id, stored.Fleet.Systems);
        await MergeAsync(await FindTwinsAsync());
    }

    /// <summary>The systems that were stored under another spelling before theirs was listed.</summary>
    private async Task<(string Spelling, string Listed)[]> FindTwinsAsync() =>
        stored.Fleet.Systems.Count == 0
            ? []
            : [.. catalog.OtherSpellings(stored.Fleet, await SystemScan.NamesAsync(transaction, stored.Id))];

    private async Task MergeAsync((string Spelling, string Listed)[] twins)
    {
        List<string> signalled =
            stored.Fleet.Systems.Count == 0 ? [] : await SignalTable.NamesAsync(transaction, stored.Id);
        foreach ((string spelling, string listed) in catalog.OtherSpellings(stored.Fleet, signalled))
        {
            await SignalTable.MoveAsync(transaction, stored.Id, spelling, listed);
        }

        foreach ((string spelling, string listed) in twins)
        {
            List<(string Name, StoredSystem Row)> both = await RowsOfAsync([spelling, listed]);
            EventTable.Move(transaction, both[0].Row.Id, both[1].Row.Id);
            DerivedEvents.Move(transaction, stored.Id, spelling, listed);
        }
    }

    private async Task TakeBackAsync(Fleet asItWas, string[] systems)
    {
        foreach (string[] names in systems.Chunk(SystemsAtOnce))
        {
            foreach (
                (StoredSystem row, SystemHistory history) in SystemScan.WithEvents(
                    transaction,
                    stored,
                    await RowsOfAsync(names)
                )
            )
            {
                var state = SystemState.Initial(asItWas, history.Name);
                Timeline.Fold(asItWas, state, CollectionsMarshal.AsSpan(history.Events), totals.Undone);
                totals.Leave(asItWas, row.Unpack(state.Designs));
                events -= history.Count;
            }
        }
    }

    private async Task FoldAsync(string[] systems)
    {
        var pass = new CleanPass(transaction, stored) { Totals = totals };
        long version = Random.Shared.NextInt64();
        foreach (string[] names in systems.Chunk(SystemsAtOnce))
        {
            SystemWrite[] page = pass.Fold(await RowsOfAsync(names));
            long[] ids = Array.ConvertAll(page, system => system.Id);
            CheckpointTable.Remove(transaction, ids);
            ProfileTable.Remove(transaction, ids);
            await SystemTable.TryWriteAsync(transaction, stored.Id, version, page);
        }

        events += pass.Evidence.Events;
    }

    /// <summary>Of those that have one.</summary>
    private async Task<List<(string Name, StoredSystem Row)>> RowsOfAsync(string[] names)
    {
        StoredSystem?[] rows = await SystemTable.FindAsync(transaction, stored.Id, names);
        return [.. names.Zip(rows).Where(one => one.Second is not null).Select(one => (one.First, one.Second!.Value))];
    }
}
