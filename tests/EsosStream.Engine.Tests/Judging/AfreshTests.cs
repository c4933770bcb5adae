using EsosStream.Engine.Fleets;
using EsosStream.Engine.Sites;
using EsosStream.Engine.Views;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Baselines;
using EsosStream.Storage.Alerts;
using EsosStream.Testing;
using static EsosStream.Engine.Tests.Plant;

namespace EsosStream.Engine.Tests.Judging;

/// <summary>
/// After any events, jobs, actions and passing time, the alerts are those that judging every system and site afresh would give.
/// Afresh is from the events as they were sent, on a new model, with no queue, sweep, timer or shared forecast.
/// </summary>
public class AfreshTests
{
    private const int Steps = 30;

    private static readonly Fleet Pumps = new("pumps", ["a", "b", "c"], failsAt: 2)
    {
        Since = At(0),
        Systems = RandomShifts.Systems.ToHashSet(),
        Alerts = new()
        {
            Flapping = TimeSpan.Zero,
            Settle = TimeSpan.Zero,
            Horizon = 5,
            Warning = 0.04,
            Critical = 0.12,
        },
    };

    private static readonly Dictionary<string, Fleet> Fleets = new()
    {
        ["alike"] = Pumps.Alike(),
        ["on an event clock, with a wait"] = Pumps.Alike().Waiting(TimeSpan.FromHours(1)) with
        {
            Clock = FleetClock.Event,
        },
        ["with effects, assuming repairs"] = Pumps with { Alerts = Pumps.Alerts with { Assume = Assumption.Repairs } },
        ["ageing, with standby and a smaller system"] = Pumps.Alike() with
        {
            Design = Pumps.Design with { FailsAt = 3, Duty = 2 },
            Baselines = [.. Enumerable.Repeat(new BaselineSpec(new Weibull(1.5, 100)), 3)],
            Specs = new Dictionary<string, SystemSpec> { ["s0"] = new() { Design = Pumps.Design } },
        },
    };

    // They share a member.
    private static readonly Site[] Sites =
    [
        SiteOf("pair", Need.Group(1, Need.One(0), Need.One(1)), "s0", "s1"),
        SiteOf("chain", Need.Group(2, Need.One(0), Need.Group(1, Need.One(1), Need.One(2))), "s2", "s0", "s3"),
    ];

    /// <summary>One run of each kind of fleet, or as many as AFRESH_RUNS says.</summary>
    public static TheoryData<string, int> Cases =>
        [
            .. Enumerable
                .Repeat(
                    Fleets.Keys,
                    int.TryParse(Environment.GetEnvironmentVariable("AFRESH_RUNS"), out int runs) ? runs : 1
                )
                .SelectMany(kinds => kinds)
                .Select((kind, seed) => (kind, seed)),
        ];

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task The_alerts_are_those_of_judging_every_system_afresh(string kind, int seed)
    {
        await using Plant plant = await StartAsync(await Servers.NewDatabaseAsync(), [Fleets[kind]], sites: Sites);
        SiteView view = new(plant.Store, new Dictionary<string, FleetView> { [Pumps.Name] = plant.View });
        var siteLane = new SiteLane(plant.Store, view, new(plant.Store, plant), plant);
        plant.Judge.SitesChanged += siteLane.Notice;
        var shifts = new RandomShifts(plant, new(seed));
        await shifts.BeginAsync();
        for (int step = 0; step < Steps; step++)
        {
            await shifts.StepAsync();
            Dictionary<string, MemberState> members = await AssertAfreshAsync(plant, [.. shifts.Said]);

            // That a site is down must not wait for the sites' own lane.
            await AssertSitesAfreshAsync(plant, members, withForecast: false);
            await siteLane.StepAsync(default);
            await AssertSitesAfreshAsync(plant, members, withForecast: true);
            await AssertPublishedAsync(plant);
        }

        IReadOnlyList<Alert> history = await plant.HistoryAsync();
        Assert.Contains(history, alert => alert is { Name: AlertName.SystemAtRisk, Status: AlertStatus.Resolved });
        Assert.Contains(history, alert => alert.Name is AlertName.WorkOverdue or AlertName.WorkClash);
        Assert.Contains(history, alert => alert is { Site: not null, Status: AlertStatus.Resolved });
    }

    private static Site SiteOf(string name, Need needs, params string[] members) =>
        new(name, [.. members.Select(member => new SiteMember(Pumps.Name, member))], needs) { Alerts = Pumps.Alerts };

    /// <returns>Each system as it is afresh.</returns>
    private static async Task<Dictionary<string, MemberState>> AssertAfreshAsync(Plant plant, FleetEvent[] said)
    {
        Dictionary<string, MemberState> members = [];
        using var live = new LiveModel(plant.Store, plant.Fleet, plant);
        FleetModel model = await live.CurrentAsync(forecasts: true, default);
        var rules = new SystemRules(plant.Fleet, new(plant.Now.UtcDateTime, model.AsOf));
        Dictionary<string, AlertedSystem> stored = await StoredAsync(plant);
        foreach (string name in RandomShifts.Systems)
        {
            List<Event> events = [.. said.Where(e => e.System == name).Select(e => e.Event)];
            EventSet.Normalise(events);
            ILookup<bool, Event> ahead = events.ToLookup(e => e.Time > Instant.From(plant.Now));
            SystemHealth health = model.Profiler.HealthOf(new(name, [.. ahead[false]]), model.AsOf);
            Job[] planned = Job.Among(ahead[true]);

            // Hysteresis and waits go on from the alerts as they are, so afresh there must be nothing left to change.
            SystemAlerts alerts = stored[name].Alerts;
            Assessment assessment = rules.Assess(model.Advisor, health.State, alerts, health, planned);
            AlertChange[] missed = [.. rules.Judge(name, health.State, alerts, assessment, planned)];
            Assert.True(
                missed.Length == 0,
                $"At {plant.Now:O} {name} has {alerts}, a risk of {assessment.Probability}, and lacks {missed.FirstOrDefault()}"
            );
            IEnumerable<BookedJob> jobs = Job.Open(health.State, ahead[false], ahead[true])
                .Select(job => BookedJob.ByStart(plant.Fleet, name, job));
            members[name] = new(model.Fitted, health.State, health, [.. jobs]);
        }

        return members;
    }

    private static async Task AssertSitesAfreshAsync(
        Plant plant,
        Dictionary<string, MemberState> members,
        bool withForecast
    )
    {
        Dictionary<(AlertName, string), AlertState> stored = await plant.Database.ReadAsync(
            snapshot => AlertTable.ReadSitesAsync(snapshot, sites: null),
            default
        );
        foreach (Site site in Sites)
        {
            var forecast = new SiteForecast(
                site,
                [.. site.Members.Select(member => members[member.System])],
                Instant.From(plant.Now)
            );
            var rules = new SiteRules(
                forecast.State,
                withForecast ? SiteAssessment.Of(forecast) : null,
                plant.Now.UtcDateTime
            );
            Assert.Empty(rules.Judge(name => stored.GetValueOrDefault((name, site.Name), AlertState.Inactive)));
        }
    }

    /// <summary>The list, the stored states and the last message of each alert all say the same.</summary>
    private static async Task AssertPublishedAsync(Plant plant)
    {
        IReadOnlyList<Alert> listed = await plant.FiringAsync();
        IEnumerable<Alert> lastSaid = (await plant.HistoryAsync()).DistinctBy(alert =>
            (alert.Site, alert.System, alert.Name)
        );
        Assert.Equal(
            lastSaid.Where(alert => alert.Status == AlertStatus.Firing).Select(alert => alert.Id).Order(),
            listed.Select(alert => alert.Id).Order()
        );
        Assert.Equal(listed.Count, await plant.CountAsync("alerts WHERE starts_at IS NOT NULL"));
        Assert.DoesNotContain(listed, alert => alert.Handling?.Until <= plant.Now);
    }

    private static async Task<Dictionary<string, AlertedSystem>> StoredAsync(Plant plant)
    {
        long[] ids = [.. Enumerable.Range(1, 2 * RandomShifts.Systems.Length).Select(id => (long)id)];
        Dictionary<long, AlertedSystem> systems = await plant.Database.ReadAsync(
            async snapshot =>
                await AlertTable.ReadSystemsAsync(snapshot, await plant.Store.ReadAsync(snapshot, plant.Fleet), ids),
            default
        );
        return systems.Values.ToDictionary(system => system.Name);
    }
}
