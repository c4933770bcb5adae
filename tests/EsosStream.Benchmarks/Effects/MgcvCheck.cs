using System.Diagnostics;
using System.Text.Json;
using EsosStream.Testing;
using MathNet.Numerics.Statistics;

namespace EsosStream.Benchmarks.Effects;

/// <summary>The effects that <c>esos fit</c> gives, beside those of R's mgcv on the same file of events.</summary>
internal static class MgcvCheck
{
    private const string Observation = "--duration 26000 --replace --seed 1";

    private static readonly Case[] Cases =
    [
        new("alike", Ratio: 3, Life: 6000, "--systems 40 --repair-time 250"),
        new("spread 0.9", Ratio: 1, Life: 6000, "--systems 40 --repair-time 250 --spread 0.9"),
        new("spread 1.1, 150 systems", Ratio: 1, Life: 20_000, "--systems 150 --repair-time 1500 --spread 1.1"),
        new(
            "spread, step, shocks",
            Ratio: 2.5,
            Life: 10_000,
            "--systems 40 --repair-time 250 --spread 0.7 --step 3 --step-at 18200 --shock-time 30000"
        ),
        new(
            "spread, season, Weibull 2",
            Ratio: 2.2,
            Life: 7000,
            "--systems 40 --repair-time 600 --spread 0.6 --season 0.8"
        )
        {
            Shape = 2,
        },
    ];

    public static async Task RunAsync()
    {
        Console.WriteLine("The last columns compare the systems' factors: ours over R's, and their logs' correlation.");
        Console.WriteLine(
            $"{"fleet",-27}{"truth",6}{"fit",6}{"ratio",7}{"95% bounds",14}{"spread",8}{"factors",14}{"r",8}"
        );
        foreach (Case fleet in Cases)
        {
            using var directory = new TemporaryDirectory();
            string truth = directory.Write("truth.yaml", fleet.Truth);
            string plain = directory.Write("plain.yaml", "fleets: [{name: f, components: [a, b, c], failsAt: 2}]");
            string[] options = $"{Observation} {fleet.Options}".Split(' ');
            string events = directory.Write(
                "events.jsonl",
                await OutputAsync(EsosProcess.Command(["simulate", "--fleets", truth, .. options]))
            );

            Fit ours = await OursAsync(events, plain);
            Fit theirs = await MgcvAsync(events);
            Console.WriteLine($"{fleet.Name,-27}{fleet.Ratio,6}{"esos",6}{ours}{ours.Against(theirs)}");
            Console.WriteLine($"{"mgcv",39}{theirs}");
        }
    }

    private static async Task<Fit> OursAsync(string events, string fleets)
    {
        JsonElement report = JsonElement.Parse(
            await OutputAsync(
                EsosProcess.Command("fit", events, "--fleets", fleets, "--replicates", "100", "--format", "json")
            )
        );
        JsonElement effects = report.GetProperty("effects");
        JsonElement load = effects.GetProperty("loadSharing");
        return new(
            load.GetProperty("ratio").GetDouble(),
            load.GetProperty("lower").GetDouble(),
            load.GetProperty("upper").GetDouble(),
            effects.GetProperty("systems").GetProperty("spread").GetDouble(),
            report
                .GetProperty("systems")
                .EnumerateArray()
                .ToDictionary(
                    system => system.GetProperty("system").GetString()!,
                    system => system.GetProperty("factor").GetProperty("ratio").GetDouble()
                )
        );
    }

    private static async Task<Fit> MgcvAsync(string events)
    {
        string script = Repository.PathOf("tests/EsosStream.Benchmarks/Effects/effects_mgcv.R");
        string printed = await OutputAsync(new("Rscript", [script, events, "a,b,c", "2"]));
        return JsonSerializer.Deserialize<Fit>(printed, JsonSerializerOptions.Web)!;
    }

    private static Task<string> OutputAsync(ProcessStartInfo start) =>
        ChildProcess.OutputAsync(start, TimeSpan.FromMinutes(5));

    /// <summary>Three like components, down at two.</summary>
    /// <param name="Life">The Weibull scale, in hours.</param>
    private sealed record Case(string Name, double Ratio, double Life, string Options)
    {
        public double Shape { get; init; } = 1;

        public string Truth =>
            FormattableString.Invariant(
                $$"""
                fleets:
                  - name: f
                    components: [a, b, c]
                    failsAt: 2
                    clock: event
                    baseline: {family: weibull, shape: {{Shape}}, scale: {{Life}}}
                    multipliers: {a: [1, {{Ratio}}], b: [1, {{Ratio}}], c: [1, {{Ratio}}]}
                """
            );
    }

    private sealed record Fit(
        double Ratio,
        double Lower,
        double Upper,
        double Spread,
        Dictionary<string, double> Factors
    )
    {
        // Below this the factors are all near 1, and their correlation is that of noise.
        private const double LeastSpread = 0.1;

        public override string ToString() => $"{Ratio,7:F2}{$"{Lower:F2} to {Upper:F2}",14}{Spread,8:F2}";

        public string Against(Fit other)
        {
            double[] quotients = [.. Factors.Select(factor => factor.Value / other.Factors[factor.Key])];
            double? correlation =
                other.Spread < LeastSpread
                    ? null
                    : Correlation.Pearson(
                        Factors.Values.Select(factor => Math.Log(factor)),
                        Factors.Keys.Select(system => Math.Log(other.Factors[system]))
                    );
            return $"{$"{quotients.Min():F2} to {quotients.Max():F2}",14}{correlation,8:F4}";
        }
    }
}
