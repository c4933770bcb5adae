using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Estimation;

namespace EsosStream.Testing.Answers;

/// <summary>The rows of the table of answers that are about sites. The product is given the true rates, so that only its solving is judged.</summary>
public static class SiteAnswers
{
    private static readonly Instant Now = new(1);
    private static readonly TrueJob Ahead = new(Part: 0, From: 48, Until: 96);

    // It learns the repair times from a log.
    private static readonly Lazy<FleetFit> Repaired = new(() =>
        new LoggedPlant(new("repairs", [200], FailsAt: 1), systems: 8, hours: 60_000, seed: 1).Model.Fit with
        {
            Effects = null,
        }
    );

    public static Answer[] Ask(TrueSite kind, int runs, int seed)
    {
        var random = new Random(seed);
        Site site = SiteOf(kind.Needs, kind.Members.Length);
        FittedModel[] models = Array.ConvertAll(kind.Members, plant => ModelOf(plant));
        SiteForecast With(int member, params Event[] events) =>
            new(site, [.. models.Select((model, own) => MemberOf(model, own == member ? events : []))], Now);
        Answer Row(string question, double? given, bool repairs, bool failed = false, TrueJob? job = null) =>
            new(question, given ?? double.NaN, kind.Risk(random, runs, repairs, failed, job), Held: null);

        Risk whole = With(0).Forecast();
        Risk hurt = With(0, new Event(Now, EventType.Failed, 0)).Forecast();
        Risk supposed = SiteWhatIf.Of(With(0), [new(0, 0)], [], null).Risk;
        Schedule schedule = SiteSchedule.Of(With(1, LoggedPlant.Events(Ahead, Now.Ticks)));
        return
        [
            Row("risk", whole.Probability, repairs: false),
            Row("with repairs", whole.WithRepairs?.Probability, repairs: true),
            Row("what if", supposed.Probability, repairs: false, failed: true),
            // A generator that is running has started, which the simulator leaves open.
            .. kind.Members[1].Duty == 0
                ? []
                : (Answer[])[Row("with repairs, one out", hurt.WithRepairs?.Probability, repairs: true, failed: true)],
            Row("schedule", schedule.Jobs[0].Risk?.Probability, repairs: true, job: Ahead),
        ];
    }

    /// <summary>Member mN is the one system of fleet fN.</summary>
    public static Site SiteOf(Need needs, int members) =>
        new("site", [.. Enumerable.Range(0, members).Select(one => new SiteMember($"f{one}", $"m{one}"))], needs)
        {
            Alerts = new() { Horizon = TruePlant.Horizon },
        };

    /// <param name="failures">How many it has seen of each part at each level.</param>
    public static FittedModel ModelOf(TruePlant plant, int failures = 1_000_000)
    {
        Fleet fleet = plant.ToFleet();
        var tallies = new TallyTable(plant.Lives.Length, plant.FailsAt);
        foreach ((int part, double life) in plant.Lives.Index())
        {
            for (int outCount = 0; outCount < plant.FailsAt; outCount++)
            {
                tallies[part, outCount] = new(failures, failures * life / Math.Pow(plant.Load, outCount));
            }
        }

        return new(fleet, Repaired.Value, tallies);
    }

    public static MemberState MemberOf(FittedModel model, params Event[] events)
    {
        SystemHistory history = new("one", [new(new(0), EventType.Started), .. events]);
        SystemHealth health = model.Profiler.HealthOf(history, Now);
        IEnumerable<Job> jobs = Job.Open(health.State, history, Now);
        return new(model, health.State, health, [.. jobs.Select(job => BookedJob.New(model.Fleet, "one", job))]);
    }
}
