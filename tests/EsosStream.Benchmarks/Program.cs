// Each benchmark prints its figures beside a reference measured in the same run.
Dictionary<string, Func<Task>> benchmarks = new()
{
    ["ingest"] = EsosStream.Benchmarks.Service.IngestBenchmark.RunAsync,
    ["workers"] = EsosStream.Benchmarks.Service.WorkersBenchmark.RunAsync,
    ["peer"] = EsosStream.Benchmarks.Service.PeerBenchmark.RunAsync,
    ["samples"] = EsosStream.Benchmarks.Service.SamplesBenchmark.RunAsync,
    ["history"] = EsosStream.Benchmarks.Service.IngestBenchmark.WithHistoryAsync,
    ["latency"] = EsosStream.Benchmarks.Service.LatencyBenchmark.RunAsync,
    ["latency-alike"] = EsosStream.Benchmarks.Service.LatencyBenchmark.AlikeAsync,
    ["system-down"] = EsosStream.Benchmarks.Service.SystemDownBenchmark.RunAsync,
    ["one-system"] = EsosStream.Benchmarks.Service.OneSystemBenchmark.RunAsync,
    ["many-fleets"] = EsosStream.Benchmarks.Service.ManyFleetsBenchmark.RunAsync,
    ["memory"] = EsosStream.Benchmarks.Service.MemoryBenchmark.RunAsync,
    ["rejudge"] = EsosStream.Benchmarks.Service.RejudgeBenchmark.RunAsync,
    ["rejudge-alike"] = EsosStream.Benchmarks.Service.RejudgeBenchmark.AlikeAsync,
    ["decisions"] = EsosStream.Benchmarks.Decisions.DecisionSpeed.RunAsync,
    ["schedule"] = EsosStream.Benchmarks.Decisions.ScheduleBenchmark.RunAsync,
    ["crews"] = EsosStream.Benchmarks.Decisions.CrewsBenchmark.RunAsync,
    ["first-week"] = EsosStream.Benchmarks.Decisions.FirstWeekBenchmark.RunAsync,
    ["answers"] = EsosStream.Benchmarks.Decisions.AnswersBenchmark.RunAsync,
    ["sites"] = EsosStream.Benchmarks.Decisions.SitesBenchmark.RunAsync,
    ["site-bounds"] = EsosStream.Benchmarks.Decisions.SitesBenchmark.BoundsAsync,
    ["site-down"] = EsosStream.Benchmarks.Service.SiteDownBenchmark.RunAsync,
    ["fit"] = EsosStream.Benchmarks.Files.FitBenchmark.RunAsync,
    ["forecast-speed"] = EsosStream.Benchmarks.Forecasts.ForecastSpeed.RunAsync,
    ["forecast-accuracy"] = EsosStream.Benchmarks.Forecasts.ForecastAccuracy.RunAsync,
    ["effects-risk"] = EsosStream.Benchmarks.Effects.EffectsRisk.RunAsync,
    ["backtest"] = EsosStream.Benchmarks.Forecasts.BacktestCalibration.RunAsync,
    ["backtest-width"] = EsosStream.Benchmarks.Forecasts.BacktestWidth.RunAsync,
    ["hazard-shift"] = EsosStream.Benchmarks.Forecasts.ShiftAlarms.RunAsync,
    ["effects"] = EsosStream.Benchmarks.Effects.EffectsBenchmark.RunAsync,
    ["effects-cost"] = EsosStream.Benchmarks.Effects.EffectsCost.RunAsync,
    ["effects-storms"] = EsosStream.Benchmarks.Effects.StormBenchmark.RunAsync,
    ["effects-mgcv"] = EsosStream.Benchmarks.Effects.MgcvCheck.RunAsync,
    ["effects-placebo"] = EsosStream.Benchmarks.Effects.TitanPlacebo.RunAsync,
    ["recent"] = EsosStream.Benchmarks.Recent.RecentBenchmark.SkillAsync,
    ["recent-verdicts"] = EsosStream.Benchmarks.Recent.RecentBenchmark.VerdictsAsync,
    ["wear"] = EsosStream.Benchmarks.Effects.WearBenchmark.RunAsync,
    ["parts"] = EsosStream.Benchmarks.Effects.PartsBenchmark.RunAsync,
    ["standby"] = EsosStream.Benchmarks.Effects.StandbyBenchmark.RunAsync,
    ["signals"] = EsosStream.Benchmarks.Signals.SkillBenchmark.RunAsync,
    ["signals-cost"] = EsosStream.Benchmarks.Signals.CostBenchmark.RunAsync,
    ["study-null"] = EsosStream.Benchmarks.Studies.StudyNullBenchmark.RunAsync,
};

foreach (string name in args.Length > 0 ? args : [.. benchmarks.Keys])
{
    if (!benchmarks.TryGetValue(name, out Func<Task>? run))
    {
        await Console.Error.WriteLineAsync(
            $"No benchmark is named {name}. There are: {string.Join(", ", benchmarks.Keys)}."
        );
        return 2;
    }

    Console.WriteLine($"== {name}");
    await run();
}

return 0;
