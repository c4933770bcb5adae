using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Timelines;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Sites;

/// <summary>Changes the alerts of sites, within a transaction that another commits. It computes next to nothing.</summary>
internal static class SiteJudge
{
    /// <summary>It comes after any fleet's. No fleet has this name.</summary>
    public static void Lock(Transaction transaction) => transaction.Lock(LockKind.Alerts, "/sites");

    /// <param name="assess">Null unless it has a forecast of these very states.</param>
    public static async Task<List<AlertWrite>> JudgeAsync(
        FleetStore store,
        Transaction transaction,
        IReadOnlyList<Site> sites,
        Func<SiteState, SiteAssessment?> assess,
        DateTime now
    )
    {
        if (sites.Count == 0)
        {
            return [];
        }

        Lock(transaction);
        (SiteState[] states, HashSet<SiteMember> held) = await ReadAsync(store, transaction, sites);
        Dictionary<(AlertName, string), AlertState> current = await AlertTable.ReadSitesAsync(
            transaction,
            [.. sites.Select(site => site.Name)]
        );

        // A member whose history is arriving may be in a state that is long over. Its release judges the site.
        List<AlertWrite> writes =
        [
            .. from state in states
            where !state.Site.Members.Any(held.Contains)
            from change in new SiteRules(state, assess(state), now).Judge(name =>
                current.GetValueOrDefault((name, state.Site.Name), AlertState.Inactive)
            )
            select new AlertWrite(AlertTable.WholeFleet, change),
        ];
        AlertTable.Write(transaction, AlertTable.NoFleet, writes);
        return writes;
    }

    /// <summary>Ends the alerts of the sites that have left the fleet file.</summary>
    public static async Task<List<AlertWrite>> RetireAsync(FleetStore store, Transaction transaction, DateTime now)
    {
        Lock(transaction);
        await store.ReadAsync(transaction, store.Fleets[0]);
        HashSet<string> sites = [.. store.Catalog.Sites.Select(site => site.Name)];
        IEnumerable<AlertChange> pending =
            from alert in await AlertTable.ReadSitesAsync(transaction, sites: null)
            where alert.Value is PendingAlert
            select new AlertChange(alert.Key.Name, alert.Key.Site, AlertState.Inactive, Message: null);
        List<AlertWrite> writes =
        [
            .. (await AlertTable.ReadFiringAsync(transaction, AlertTable.NoFleet))
                .Select(firing =>
                    AlertChange.Ending(firing.Message, $"The site {firing.Message.Site} is no longer monitored.", now)
                )
                .Concat(pending)
                .Where(change => !sites.Contains(change.Component))
                .Select(change => new AlertWrite(AlertTable.WholeFleet, change)),
        ];
        AlertTable.Write(transaction, AlertTable.NoFleet, writes);
        return writes;
    }

    /// <returns>Also the members that wait to be judged until their history has arrived.</returns>
    public static async Task<(SiteState[] States, HashSet<SiteMember> Held)> ReadAsync(
        FleetStore store,
        Transaction transaction,
        IReadOnlyList<Site> sites
    )
    {
        Dictionary<SiteMember, SystemState> states = [];
        HashSet<SiteMember> held = [];
        foreach (
            IGrouping<string, SiteMember> members in sites
                .SelectMany(site => site.Members)
                .Distinct()
                .GroupBy(member => member.Fleet)
        )
        {
            Fleet fleet = store.Catalog.Find(members.Key)!;
            StoredFleet stored = await store.ReadAsync(transaction, fleet);
            StoredSystem?[] rows = await SystemTable.FindAsync(
                transaction,
                stored.Id,
                [.. members.Select(member => member.System)]
            );
            HashSet<long> waiting = await HeldChanges.AmongAsync(
                transaction,
                stored.Id,
                [.. rows.Select(row => row?.Id ?? 0)]
            );
            foreach ((SiteMember member, StoredSystem? row) in members.Zip(rows))
            {
                states[member] = row?.Unpack(fleet.DesignsOf(member.System)).State
                    ?? SystemState.Initial(fleet, member.System);
                held.UnionWith(waiting.Contains(row?.Id ?? 0) ? [member] : []);
            }
        }

        return (
            [.. sites.Select(site => new SiteState(site, [.. site.Members.Select(member => states[member])]))],
            held
        );
    }
}
