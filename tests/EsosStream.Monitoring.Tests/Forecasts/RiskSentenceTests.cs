using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;

namespace EsosStream.Monitoring.Tests.Forecasts;

public sealed class RiskSentenceTests
{
    private static readonly Fleet Tanks = new("wash-tanks", ["tank-1", "tank-2", "tank-3"], 2);
    private static readonly Risk Likely = new(72, 0.29, 0.31, 0.12, 0.55) { NextFailure = new("tank-3", 0.6) };

    [Fact]
    public void It_names_the_loss_the_risk_and_the_best_repair() =>
        Assert.Equal(
            "line-7 has lost tank-2: 31% chance (12 to 55%) of going down within 72 h; "
                + "repairing tank-2 lowers it to 4%.",
            Say(Likely with { Repairs = [new("tank-2", 0.04, 0.039)] }, 1)
        );

    [Fact]
    public void A_component_with_an_asset_tag_is_called_by_it()
    {
        Fleet tagged = Tanks with
        {
            Specs = new Dictionary<string, SystemSpec>
            {
                ["line-7"] = new() { Tags = [new("T-72", 1), new("T-73", 2)] },
            },
        };
        string Of(string system, Risk risk, params byte[] lost) =>
            RiskSentence.Of(tagged, system, tagged.Running(lost), risk);

        Assert.Matches("lost T-72: .*; T-73 is the most likely", Of("line-7", Likely, 1));
        Assert.Matches(
            "lost tank-1 and T-72; repairing T-72 ",
            Of("line-7", Likely with { Repairs = [new("tank-2", 0.04, 0.04)] }, 0, 1)
        );
        Assert.Matches("lost tank-2: .*; tank-3 is the most likely", Of("line-8", Likely, 1));
    }

    [Fact]
    public void A_new_part_is_advised_where_the_old_one_would_not_help() =>
        Assert.EndsWith(
            "; replacing tank-2 lowers it to 2%.",
            Say(Likely with { Repairs = [new("tank-2", 0.3, 0.02)] }, 1)
        );

    [Fact]
    public void With_nothing_to_repair_it_names_the_next_failure() =>
        Assert.Equal(
            "line-7 has every component in: 31% chance (12 to 55%) of going down within 72 h; "
                + "tank-3 is the most likely to fail next.",
            Say(Likely)
        );

    [Fact]
    public void A_system_that_is_down_is_told_the_way_back()
    {
        Risk down = new(72, 1, 1, 1, 1) { Repairs = [new("tank-1", 0.2, null)] };

        Assert.Equal(
            "line-7 is down, having lost tank-3 and tank-1; "
                + "repairing tank-1 brings it back, at a risk of 20% of going down within 72 h.",
            Say(down, 2, 0)
        );
        Assert.Equal(
            "line-7 is down, having lost tank-1, tank-2 and tank-3; it needs 2 of them back.",
            Say(down, 0, 1, 2)
        );
    }

    [Fact]
    public void An_unknown_risk_is_said_to_be_unknown() =>
        Assert.Equal(
            "line-7 has lost tank-1: its chance of going down within 72 h is not known yet.",
            Say(new(72, null, null, null, null), 0)
        );

    [Theory]
    [InlineData(0, "0%")]
    [InlineData(1e-12, "<0.1%")]
    [InlineData(0.0042, "0.4%")]
    [InlineData(0.996, "99.6%")]
    [InlineData(0.99996, ">99.9%")]
    [InlineData(1, ">99.9%")]
    public void Rounding_makes_no_certainty(double chance, string text) =>
        Assert.Contains($": {text} chance", Say(Likely with { Probability = chance }));

    [Theory]
    [InlineData(259_200, TimeUnit.Second, "72 h")]
    [InlineData(90, TimeUnit.Day, "90 days")]
    [InlineData(0.5, TimeUnit.Day, "12 h")]
    [InlineData(30, TimeUnit.Minute, "30 min")]
    public void A_horizon_is_given_in_a_unit_that_suits_it(double span, TimeUnit unit, string text) =>
        Assert.Equal(text, RiskSentence.Duration(span, unit));

    private static string Say(Risk risk, params byte[] lost) =>
        RiskSentence.Of(Tanks, "line-7", Tanks.Running(lost), risk);
}
