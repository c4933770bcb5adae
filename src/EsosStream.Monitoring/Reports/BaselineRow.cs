using System.Text.RegularExpressions;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Reports;

/// <summary>The baseline that a component's multipliers multiply, fitted parameters included.</summary>
/// <param name="Description">The family and its parameters.</param>
/// <param name="IsRate">
/// Whether the hazard is 1 at every age, so that a multiplier is simply failures per time unit.
/// </param>
public sealed partial record BaselineRow(string Component, string Description, bool IsRate)
{
    /// <summary>The description for people, without a scale of 1: the multipliers absorb that, and it is no estimate.</summary>
    public string Label => UnitScale().Replace(Description, "");

    internal static BaselineRow Of(string component, Baseline baseline) =>
        new(component, Describe(baseline), baseline.ConstantRate == 1);

    private static string Describe(Baseline baseline) =>
        baseline switch
        {
            Exponential { Rate: 1 } => "constant hazard",
            Exponential constant => $"constant hazard, rate {constant.Rate:G5}",
            Weibull weibull => $"Weibull, shape {weibull.Shape:G4}, scale {weibull.Scale:G6}",
            Pareto pareto => $"Pareto, scale {pareto.Scale:G6}",
            Lognormal lognormal => $"lognormal, mu {lognormal.Mu:G4}, sigma {lognormal.Sigma:G4}",
            Gamma gamma => $"gamma, shape {gamma.Shape:G4}, scale {gamma.Scale:G6}",
            Located located => $"{Describe(located.Inner)}, from age {located.AgeAt(0):G6} on",
            _ => baseline.ToString(),
        };

    [GeneratedRegex(@"(?<=^Weibull.*), scale 1(?=,|\z)")]
    private static partial Regex UnitScale();
}
