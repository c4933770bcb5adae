using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Tests.Decisions;

public class ClashTests
{
    [Fact]
    public void The_sweep_finds_what_looking_at_every_hour_finds()
    {
        var random = new Random(5);
        int takenDown = 0;
        for (int trial = 0; trial < 500; trial++)
        {
            int failsAt = random.Next(1, 5);
            Fleet fleet = new Fleet("four", ["a", "b", "c", "d"], failsAt).InElapsedTime();

            // Each is back at its hour; 99 stands for a failure that states no end.
            Dictionary<int, int> lost = Enumerable
                .Range(0, 4)
                .Where(_ => random.Next(4) == 0)
                .ToDictionary(component => component, _ => random.Next(2) == 0 ? 99 : random.Next(2, 20));
            var state = SystemState.Initial(fleet, "one");
            Event[] failures =
            [
                .. lost.Select(one => new Event(new(1), EventType.Failed, one.Key)
                {
                    Until = one.Value == 99 ? null : new(one.Value),
                }),
            ];
            Timeline.Fold(fleet, state, failures, TimelineObserver.None);
            Job[] jobs =
            [
                .. from _ in Enumerable.Range(0, random.Next(1, 9))
                let start = random.Next(2, 20)
                select new Job(
                    random.Next(5) is < 4 and var one ? one : Subject.WholeSystem,
                    new(start),
                    new(start + random.Next(1, 6))
                ),
            ];

            IReadOnlyList<Clash> found = new Clashes(state, jobs, new(1)).ByJob;

            foreach ((Job job, Clash clash) in jobs.Zip(found))
            {
                Clash expected = default;
                for (double hour = job.From.Ticks; hour < job.Until.Ticks; hour++)
                {
                    Job[] open = Array.FindAll(jobs, other => other.From.Ticks <= hour && hour < other.Until.Ticks);
                    if (Array.Exists(open, other => other.IsStop))
                    {
                        continue;
                    }

                    int[] work = [.. open.Select(other => other.Subject.Component!.Value).Distinct()];
                    int[] still = [.. lost.Keys.Where(component => lost[component] > hour)];
                    bool together =
                        work.Length < failsAt && still.Length < failsAt && work.Union(still).Count() >= failsAt;
                    expected = new(
                        expected.Work.With(ComponentSet.Of(work.Where(one => one != job.Subject.Component))),
                        expected.OutNow.With(ComponentSet.Of(together ? still.Except(work) : [])),
                        expected.TakesDown || together || work.Length >= failsAt
                    );
                }

                Assert.Equal(expected, clash);
                takenDown += clash.OutNow.IsEmpty ? 0 : 1;
            }
        }

        Assert.InRange(takenDown, 100, 1000);
    }
}
