using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Chains;
using EsosStream.Statistics.Sites;

namespace EsosStream.Monitoring.Sites;

/// <summary>What comes back, in a forecast.</summary>
internal enum Returns
{
    Nothing,
    AsPlanned,
    WithRepairs,
}

/// <summary>A site's future, from that of its members. It keeps their courses for its next question, so it is for one thread.</summary>
public sealed class SiteForecast
{
    private readonly Dictionary<(Forecaster, Scenario, Returns, bool), Course> courses;
    private readonly Scenario?[] scenarios;
    private readonly bool[] justLost;

    // In the site's time unit, for each kind of forecast. Suppositions keep them, and so can share courses.
    private readonly Dictionary<Returns, double[]> cuts;
    private readonly double[] edges;

    /// <param name="asOf">The latest of its fleets' clocks.</param>
    public SiteForecast(Site site, IReadOnlyList<MemberState> members, Instant asOf)
        : this(site, members, asOf, [.. members.Select(member => member.ScenarioAt(asOf, []))], [site.Horizon]) { }

    /// <param name="scenarios">Null for a member that stays unavailable.</param>
    /// <param name="edges">The times that will be asked about. The last of them is the horizon.</param>
    internal SiteForecast(
        Site site,
        IReadOnlyList<MemberState> members,
        Instant asOf,
        Scenario?[] scenarios,
        double[] edges
    )
    {
        (Site, Members, AsOf) = (site, members, asOf);
        (this.scenarios, this.edges) = (scenarios, edges);
        (courses, cuts, justLost) = ([], [], new bool[members.Count]);
        State = new(site, [.. members.Select(member => member.State)]);
    }

    private SiteForecast(SiteForecast other, Scenario?[] scenarios)
        : this(other.Site, other.Members, other.AsOf, scenarios, other.edges)
    {
        (courses, cuts) = (other.courses, Enum.GetValues<Returns>().ToDictionary(kind => kind, other.CutsFor));
        justLost = [.. Places.Select(member => IsUnavailable(member) && !State.IsUnavailable(member))];
    }

    public Site Site { get; }

    public SiteState State { get; }

    public IReadOnlyList<MemberState> Members { get; }

    public Instant AsOf { get; }

    /// <summary>Whether a fit that is still to come may overturn it, so that no risk alert may change.</summary>
    public bool IsProvisional => Members.Any(member => member.Model.Age.HoldsAlerts);

    internal bool IsDown => Site.IsDown(IsUnavailable);

    internal IReadOnlyList<Scenario?> Scenarios => scenarios;

    private IEnumerable<int> Places => Enumerable.Range(0, Members.Count);

    private double Horizon => edges.Max();

    private bool HasRepairs => scenarios.Any(one => one?.Maintenance.Repairs is not null);

    private bool HasWork => Places.Any(member => WorkEdges(member).Any());

    /// <summary>The probability that alerts go by; null if nothing is known of a member.</summary>
    public double? ForAlerts() => (Site.Alerts.GoBy(WithRepairs, AsPlanned) ?? Chance(Returns.Nothing))?.Probability;

    public Risk Forecast()
    {
        if (IsDown)
        {
            return new(Horizon, 1, 1, 1, 1) { WithRepairs = WithRepairs(), ExpectedTimeToFailure = 0 };
        }

        BoundedChance? plain = Chance(Returns.Nothing);
        var risk = new Risk(Horizon, AtEstimates(), plain?.Probability, plain?.Lower, plain?.Upper)
        {
            WithRepairs = WithRepairs(),
            AsPlanned = AsPlanned(),
            Reason = Reason(),
        };
        return Members.Select(member => member.Model).Distinct().Aggregate(risk, (sure, model) => model.Qualify(sure));
    }

    /// <summary>By member and draw, the chance of being unavailable at the horizon if nothing comes back. Null if unknown.</summary>
    internal double[][]? ChancesOfMembers() =>
        Trace(Returns.Nothing) is { } traced ? Array.ConvertAll(traced, one => one.Course.AtEnd(one.Shift)) : null;

    /// <summary>For each window between two edges, the chance of being down at some time in it.</summary>
    internal BoundedChance?[] RisksDuring(Returns returns, params (double From, double Until)[] windows)
    {
        if (Trace(returns) is not { } traced)
        {
            return new BoundedChance?[windows.Length];
        }

        var chain = new SiteChain(Site.Diagram, traced, new(CutsFor(returns), returns == Returns.WithRepairs, false));
        return Array.ConvertAll(windows, window =>
            window.From == 0 && IsDown
                ? new(1, 1, 1)
                : (BoundedChance?)Summarise(chain.Risks(window.From, window.Until))
        );
    }

    /// <param name="change">From a member's place and its scenario.</param>
    internal SiteForecast Supposing(Func<int, Scenario?, Scenario?> change) =>
        new(this, [.. scenarios.Select((scenario, member) => change(member, scenario))]);

    internal bool IsUnavailable(int member) =>
        scenarios[member] is not { IsDown: false } scenario
        || Array.Exists(scenario.Maintenance.Bookings, job => job is { Component: null, From: 0 });

    private BoundedChance? WithRepairs() => HasRepairs ? Chance(Returns.WithRepairs) : null;

    private BoundedChance? AsPlanned() => HasWork ? Chance(Returns.AsPlanned) : null;

    private BoundedChance? Chance(Returns returns) => IsDown ? new(1, 1, 1) : RisksDuring(returns, (0, Horizon))[0];

    private Forecaster ForecasterOf(int member) => Members[member].Model.Forecaster;

    // A member's time units in one of the site's.
    private double UnitsOf(int member) => (double)(int)Site.TimeUnit / (int)Members[member].Model.Fleet.TimeUnit;

    // Each fleet that has seen few failures widens the bounds in its own way.
    private BoundedChance Summarise(double[] draws) =>
        Places
            .Where(member => scenarios[member] is not null)
            .DistinctBy(ForecasterOf)
            .Select(member => ForecasterOf(member).Summarise(scenarios[member]!, draws))
            .DefaultIfEmpty(new(1, 1, 1))
            .Aggregate(
                (wide, one) => new(one.Probability, Math.Min(wide.Lower, one.Lower), Math.Max(wide.Upper, one.Upper))
            );

    private IEnumerable<double> WorkEdges(int member) =>
        from job in scenarios[member]?.Maintenance.Bookings ?? []
        from time in (double[])[job.From / UnitsOf(member), job.Until / UnitsOf(member)]
        where time > 0 && time < Horizon
        select time;

    private double[] CutsFor(Returns returns)
    {
        if (!cuts.TryGetValue(returns, out double[]? times))
        {
            bool flows = returns == Returns.WithRepairs || Members.Any(member => member.State.Design.OnlyStandsBy);
            double? quickest = Places.Min(member => scenarios[member]?.Maintenance.QuickestOpen / UnitsOf(member));
            IEnumerable<double> others = Places
                .SelectMany(member => returns == Returns.Nothing ? [] : WorkEdges(member))
                .Concat(flows ? Timetable.Graded(Horizon, quickest) : []);
            List<double> all = [.. edges.Append(0).Distinct()];
            all.AddRange(others.Where(time => !all.Exists(other => Math.Abs(other - time) < 1e-10 * Horizon)));
            cuts[returns] = times = [.. all.Order()];
        }

        return times;
    }

    /// <summary>Null if it stays unavailable.</summary>
    private Scenario? ScenarioOf(int member, Returns returns)
    {
        if (scenarios[member] is not { } own || (returns == Returns.Nothing && IsUnavailable(member)))
        {
            return null;
        }

        Scenario scenario = own with
        {
            Horizon = Horizon * UnitsOf(member),
            Number = own.Factor is null && own.Parts.Count == 0 ? 0 : member,
            Maintenance = returns == Returns.WithRepairs ? own.Maintenance : own.Maintenance.AsPlanned,
        };
        scenario = returns == Returns.Nothing ? scenario.Unrepaired : scenario;
        return scenario.Design.IsDown(scenario.OutSet.Without(new ComponentSet(scenario.Maintenance.Returning)))
            ? null
            : scenario;
    }

    private IEnumerable<int> Unknown(Returns returns) =>
        Places.Where(member => ScenarioOf(member, returns) is { } scenario && !ForecasterOf(member).IsKnown(scenario));

    private Traced[]? Trace(Returns returns)
    {
        List<string> fleets = [.. Site.Members.Select(member => member.Fleet).Distinct()];
        bool[] unavailable = [.. Places.Select(IsUnavailable)];
        bool repaired = returns == Returns.WithRepairs;
        bool StandsBy(int member) => Members[member].State.Design.OnlyStandsBy;
        bool isCalledNow = Site.IsDown(member => unavailable[member] || StandsBy(member));
        double? call = Places
            .Where(member => repaired && !StandsBy(member))
            .Average(member => scenarios[member]?.Maintenance.Repairs?.Mean / UnitsOf(member));
        Course CourseOf(int member)
        {
            if (ScenarioOf(member, returns) is not { } scenario)
            {
                return Course.AlwaysDown;
            }

            bool isVital =
                repaired
                && scenario.Design.HasRedundancy
                && Site.IsDown(other => other == member || unavailable[other]);
            (Forecaster, Scenario, Returns, bool) key = (
                ForecasterOf(member),
                scenario,
                returns,
                StandsBy(member) ? isCalledNow : isVital
            );
            return courses.GetValueOrDefault(key)
                ?? (
                    courses[key] = ForecasterOf(member)
                        .Trace(
                            scenario,
                            new(Array.ConvertAll(CutsFor(returns), time => time * UnitsOf(member)), repaired, isVital)
                            {
                                IsCalledNow = isCalledNow,
                                CallsEnd = 1 / (call * UnitsOf(member)) ?? 0,
                            }
                        )
                );
        }

        return Unknown(returns).Any()
            ? null
            :
            [
                .. Places.Select(member => new Traced(
                    CourseOf(member),
                    fleets.IndexOf(Site.Members[member].Fleet),
                    justLost[member]
                )),
            ];
    }

    // The paper's model knows nothing of calls.
    private double? AtEstimates()
    {
        Dictionary<(Forecaster, Scenario), double?> known = [];
        double? Of(int member)
        {
            if (ScenarioOf(member, Returns.Nothing) is not { } scenario)
            {
                return 1;
            }

            (Forecaster, Scenario) key = (ForecasterOf(member), scenario with { Number = 0, Factor = null });
            return known.TryGetValue(key, out double? chance) || scenario.Design.OnlyStandsBy
                ? chance
                : known[key] = ForecasterOf(member).AtEstimates(scenario)?.Value;
        }

        double[] chances = [.. Places.Select(Of).TakeWhile(chance => chance is not null).OfType<double>()];
        return chances.Length == Members.Count ? SiteChain.ChanceDown(Site.Diagram, chances) : null;
    }

    private string? Reason()
    {
        string? About(IEnumerable<int> members, Func<string, string> sentence) =>
            State.Named(members) switch
            {
                [] => null,
                [var only] => sentence(only),
                [var first, .. var others] => sentence($"{first} and {others.Length} more"),
            };
        IEnumerable<int> unrepaired = Places.Where(member =>
            HasRepairs
            && scenarios[member] is { Maintenance.Repairs: null, Design: not { OnlyStandsBy: true, Dormancy: 0 } }
        );
        return About(Unknown(Returns.Nothing), who => $"Nothing is known yet about the components of {who}.")
            ?? About(Places.Where(member => Members[member].State.Phase == Phase.Unseen), who =>
                $"No event has come from {who}, which is taken to be running with all in."
            )
            ?? Places
                .Select(member =>
                    ScenarioOf(member, Returns.Nothing) is { } scenario
                    && ForecasterOf(member).Caveat(scenario) is { } caveat
                        ? $"{Site.Members[member]}: {caveat}"
                        : null
                )
                .FirstOrDefault(caveat => caveat is not null)
            ?? About(unrepaired, who =>
                $"No repair is on record for the fleet of {who}, so the risk with repairs assumes none there."
            );
    }
}
