using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Testing.Answers;

namespace EsosStream.Monitoring.Tests.Decisions;

public sealed class OutlookTests
{
    private const double Year = 8760;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Parts_that_wear_and_are_replaced_fail_at_a_steady_rate_for_a_century(bool stated)
    {
        var kind = new TruePlant("wearing", [4000, 4000], FailsAt: 2)
        {
            Shape = 3,
            StatesShape = stated,
            Load = 1,
        };
        var plant = new LoggedPlant(kind, systems: 30, hours: 5 * Year, seed: 3);

        Outlook[] outlooks = Array.ConvertAll([1, 10, 100], years => Of(plant, years * Year));

        // Each of the 60 positions fails once in a mean life of 4000 Γ(4/3) = 3572 hours and a repair of 48.
        double yearly = 60 * Year / (3572 + 48);
        Assert.All(outlooks, outlook =>
            Assert.InRange(outlook.Failures!.Expected / (outlook.Period / Year) / yearly, 0.92, 1.08)
        );
        Assert.All(outlooks[1..], outlook =>
            Assert.InRange(
                outlook.Outages!.Expected / (outlook.Period / Year) / outlooks[0].Outages!.Expected,
                0.85,
                1.15
            )
        );
    }

    [Fact]
    public void Until_a_removal_has_ended_one_lasts_as_long_as_a_repair_and_that_is_said()
    {
        var plant = new LoggedPlant(new("pairs", [1000, 1000], FailsAt: 2), systems: 10, hours: Year, seed: 4);
        var asOf = new Instant(Year + 1);
        SystemHealth failed = plant.HealthOf(0, asOf, new Event(asOf, EventType.Failed, 0));
        SystemHealth removed = plant.HealthOf(0, asOf, new Event(asOf, EventType.Removed, 0));
        Outlook Ask(SystemHealth one) => Outlook.Of(plant.Model.Advisor, [(one.State, one)], 1, asOf, Year, default);

        (Outlook afterFailure, Outlook afterRemoval) = (Ask(failed), Ask(removed));

        Assert.InRange(afterRemoval.Unavailability!.Expected / afterFailure.Unavailability!.Expected, 0.9, 1.1);
        Assert.Null(afterFailure.Reason);
        Assert.StartsWith("No removal has ended yet", afterRemoval.Reason);
        Assert.Equal(afterRemoval.Reason, plant.Model.Advisor.Forecast(removed.State, asOf, removed)!.Reason);
    }

    [Theory]
    [InlineData(true, 3, true)]
    [InlineData(true, 1, false)]
    [InlineData(false, 3, false)]
    public void It_says_that_it_leaves_out_the_early_replacement_of_parts_that_wear(bool early, double shape, bool says)
    {
        Fleet fleet = new TruePlant("pairs", [1000, 1000], FailsAt: 2)
        {
            Shape = shape,
            StatesShape = shape > 1,
        }.ToFleet();
        var log = new FleetLog(fleet);
        log.AddRange(
            "one",
            [
                new(new(0), EventType.Started),
                new(new(700), EventType.Failed, 0),
                new(new(710), EventType.Replaced, 0),
                new(new(805), early ? EventType.Replaced : EventType.Removed, 1),
            ]
        );
        FleetHistory history = log.ToHistory();
        var model = FittedModel.Of(history, TestContext.Current.CancellationToken);
        SystemHealth one = model.Profiler.HealthOf(history.Systems.Single(), history.AsOf);

        var outlook = Outlook.Of(
            model.Advisor,
            [(one.State, one)],
            1,
            history.AsOf,
            Year,
            TestContext.Current.CancellationToken
        );

        Assert.Equal(
            says,
            outlook.Reason?.Contains("replaces parts before they fail", StringComparison.Ordinal) == true
        );
    }

    [Fact]
    public void It_says_that_it_leaves_out_the_calls_on_what_only_stands_by()
    {
        var log = new FleetLog(new Fleet("generators", new Design(["set"], FailsAt: 1) { Duty = 0 }).InElapsedTime());
        log.AddRange(
            "one",
            [new(new(0), EventType.Started), new(new(700), EventType.Failed, 0), new(new(710), EventType.Repaired, 0)]
        );
        FleetHistory history = log.ToHistory();
        var model = FittedModel.Of(history, default);
        SystemHealth one = model.Profiler.HealthOf(history.Systems.Single(), history.AsOf);

        var outlook = Outlook.Of(model.Advisor, [(one.State, one)], 1, history.AsOf, Year, default);

        Assert.Equal(0, outlook.Failures!.Expected);
        Assert.Contains("not to be called", outlook.Reason);
    }

    private static Outlook Of(LoggedPlant plant, double period)
    {
        SystemHealth[] all = [.. plant.Systems.Select((_, system) => plant.HealthOf(system, plant.Now))];
        return Outlook.Of(
            plant.Model.Advisor,
            [.. all.Select(one => (one.State, one))],
            all.Length,
            plant.Now,
            period,
            default
        );
    }
}
