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

/// <summary>The rows of the table of answers that are about sites.</summary>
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

    /// <summary>The product is given the true rates, so that only its solving is judged.</summary>
    public static Answer[] Ask(TrueSite kind, int runs, int seed) =>
        Beside(Given(kind, Array.ConvertAll(kind.Members, plant => ModelOf(plant))), Truths(kind, runs, seed));

    /// <summary>By question, in the order of the answers.</summary>
    public static double[] Truths(TrueSite kind, int runs, int seed)
    {
        var random = new Random(seed);
        return
        [
            kind.Risk(random, runs, repairs: false),
            kind.Risk(random, runs, repairs: true),
            kind.Risk(random, runs, repairs: false, failed: true),
            kind.Risk(random, runs, repairs: true, job: Ahead),
            // A generator that is running has started, which the simulator leaves open.
            .. kind.Members[1].Duty == 0 ? [] : (double[])[kind.Risk(random, runs, repairs: true, failed: true)],
        ];
    }

    /// <summary>Each member's fleet learns from a short log of its own, except what only stands by.</summary>
    public static Answer[] AskOfLogs(TrueSite kind, double[] truths, int seed)
    {
        FittedModel Learned(TruePlant plant, int member) =>
            plant.Duty == 0
                ? ModelOf(plant)
                : new LoggedPlant(plant, systems: 3, hours: 3000, (10 * seed) + member).Model;
        return Beside(Given(kind, [.. kind.Members.Select(Learned)]), truths);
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

    private static (string Question, BoundedChance? Chance)[] Given(TrueSite kind, FittedModel[] models)
    {
        Site site = SiteOf(kind.Needs, kind.Members.Length);
        SiteForecast With(int member, params Event[] events) =>
            new(site, [.. models.Select((model, own) => MemberOf(model, own == member ? events : []))], Now);

        Risk whole = With(0).Forecast();
        return
        [
            ("risk", Answer.ChanceOf(whole)),
            ("with repairs", whole.WithRepairs),
            ("what if", Answer.ChanceOf(SiteWhatIf.Of(With(0), [new(0, 0)], [], null).Risk)),
            ("schedule", SiteSchedule.Of(With(1, LoggedPlant.Events(Ahead, Now.Ticks))).Jobs[0].Risk),
            ("with repairs, one out", With(0, new Event(Now, EventType.Failed, 0)).Forecast().WithRepairs),
        ];
    }

    private static Answer[] Beside((string Question, BoundedChance? Chance)[] given, double[] truths) =>
        [.. given.Zip(truths, (one, truth) => Answer.Of(one.Question, one.Chance, truth))];
}
