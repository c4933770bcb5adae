using System.Globalization;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>The share of a rival's log loss that the forecasts saved, with 95% bounds. Below 0, the rival did better.</summary>
public sealed record Saving(double Saved, double Lower, double Upper);

/// <summary>How well the forecasts said which systems would go down, with the usual repairs, beside simpler rivals.</summary>
/// <param name="Average">Against one chance for the whole fleet: the share of earlier horizons that held an outage.</param>
/// <param name="OwnRecord">Against that share for each system alone, drawn toward the fleet's.</param>
/// <param name="WithoutConditions">Against the same model without readings and warnings.</param>
/// <param name="Outages">The forecasts that an outage followed.</param>
/// <param name="Expected">Their number by the forecasts.</param>
public sealed record Skill(
    Saving Average,
    Saving OwnRecord,
    Saving WithoutConditions,
    long Forecasts,
    long Outages,
    double Expected
)
{
    /// <summary>The verdict in words.</summary>
    public string Summary =>
        Average switch
        {
            { Lower: > 0 } => $"The forecasts beat the fleet's average: they saved {Words(Average)} of its log loss. "
                + OnOwnRecord,
            { Upper: < 0 } => "The forecasts were worse than taking every system for average: "
                + $"they saved {Words(Average)} of its log loss. Do not rank systems by them.",
            _ => "The forecasts were no better than taking every system for average, as far as this log can tell: "
                + $"they saved {Words(Average)} of its log loss.",
        };

    private string OnOwnRecord =>
        OwnRecord switch
        {
            { Lower: > 0 } => "They also beat each system's own record.",
            { Upper: < 0 } => "But each system's own record did better.",
            _ => "Each system's own record did about as well.",
        };

    private static string Words(Saving saving) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{100 * saving.Saved:0.0}% ({100 * saving.Lower:0.0} to {100 * saving.Upper:0.0}%)"
        );
}
