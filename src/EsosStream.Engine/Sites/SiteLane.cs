using System.Threading.Channels;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Judging;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Sites;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;

namespace EsosStream.Engine.Sites;

/// <summary>
/// Does the judging of sites that needs forecasts: first those whose members have changed, and all in turn as time
/// passes. That sweep also finds whatever a worker that crashed had left.
/// </summary>
internal sealed class SiteLane(FleetStore store, SiteView view, AlertDesk desk, TimeProvider clock)
{
    private const int MembersPerStep = 200;

    // A sweep rests this many times as long as it has worked.
    private const int RestPerWork = 9;

    private static readonly TimeSpan ShortestRest = TimeSpan.FromSeconds(5);

    private readonly Channel<Site> noticed = Channel.CreateUnbounded<Site>();
    private readonly List<Site> changed = [];
    private readonly WorkCost cost = new();
    private int swept;
    private DateTimeOffset sweepAt;
    private bool hasBegun;

    /// <summary>Raised after a commit, with the messages that are now on their way.</summary>
    public event Action<IReadOnlyList<Alert>>? Announced;

    public void Notice(IEnumerable<Site> sites)
    {
        foreach (Site site in sites)
        {
            noticed.Writer.TryWrite(site);
        }
    }

    /// <summary>Returns how long to rest.</summary>
    public async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        if (!hasBegun)
        {
            await CommitAsync(transaction => SiteJudge.RetireAsync(store, transaction, Now), stop);
            hasBegun = true;
        }

        while (noticed.Reader.TryRead(out Site? site))
        {
            changed.AddRange(changed.Exists(other => ReferenceEquals(other, site)) ? [] : [site]);
        }

        if (changed.Count > 0)
        {
            changed.RemoveRange(0, await JudgeFirstAsync(changed, stop));
        }

        IReadOnlyList<Site> all = store.Catalog.Sites;
        if (all.Count > 0 && clock.GetUtcNow() >= sweepAt)
        {
            await desk.ReopenDueAsync(fleet: null, stop);
            long start = clock.GetTimestamp();
            swept = (swept + await JudgeFirstAsync(all.Skip(swept), stop)) % all.Count;
            TimeSpan rest = RestPerWork * cost.Add(clock.GetElapsedTime(start));
            sweepAt = clock.GetUtcNow() + rest + (swept == 0 ? ShortestRest : default);
        }

        return changed.Count > 0 ? TimeSpan.Zero : TimeSpan.FromSeconds(all.Count > 0 ? 1 : 3600);
    }

    private DateTime Now => clock.GetUtcNow().UtcDateTime;

    /// <summary>Returns how many it took.</summary>
    private async Task<int> JudgeFirstAsync(IEnumerable<Site> waiting, CancellationToken stop)
    {
        int members = 0;
        Site[] sites =
        [
            .. waiting.TakeWhile(site => (members += site.Members.Count) < MembersPerStep + site.Members.Count),
        ];
        SiteForecast[] forecasts = await view.ForecastsAsync(sites, stop);
        Dictionary<string, (SiteState State, SiteAssessment Assessment)> made = await Background
            .RunAsync(() => forecasts.ToDictionary(one => one.Site.Name, one => (one.State, view.Assess(one))))
            .WaitAsync(stop);

        // A member that has changed meanwhile brings its sites here again.
        SiteAssessment? Assess(SiteState now) =>
            made[now.Site.Name].State.IsLike(now) ? made[now.Site.Name].Assessment : null;
        await CommitAsync(transaction => SiteJudge.JudgeAsync(store, transaction, sites, Assess, Now), stop);
        return sites.Length;
    }

    private async Task CommitAsync(Func<Transaction, Task<List<AlertWrite>>> judge, CancellationToken stop)
    {
        await using Transaction transaction = await store.Database.WriteAsync(stop);
        transaction.PreferIndexes();
        Alert[] messages = [.. (await judge(transaction)).Select(write => write.Change.Message).OfType<Alert>()];
        await transaction.CommitAsync();
        if (messages.Length > 0)
        {
            Announced?.Invoke(messages);
        }
    }
}
