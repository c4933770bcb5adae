using EsosStream.Engine.Health;
using EsosStream.Messaging.Delivery;
using EsosStream.Messaging.Kafka;
using EsosStream.Monitoring.Feeds;
using EsosStream.Storage;
using EsosStream.Storage.Feeds;

namespace EsosStream.Engine.Delivery;

/// <summary>Sends the rejected events to their topic, oldest first.</summary>
internal sealed class RejectedPublisher(Database database, KafkaDestination producer, HealthIssues health)
{
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Backoff = TimeSpan.FromSeconds(1);

    public async Task<TimeSpan> StepAsync(CancellationToken stop)
    {
        Receipt receipt = await PublishAsync(stop);
        health.Report("Rejected events", receipt.Problem, blocks: false);
        if (receipt.Problem is not null)
        {
            await Task.Delay(Backoff, stop);
        }

        return receipt.Done > 0 ? TimeSpan.Zero : Idle;
    }

    private async Task<Receipt> PublishAsync(CancellationToken stop)
    {
        await using Transaction transaction = await database.WriteAsync(stop);
        List<RejectedEvent> events = await RejectedTable.ClaimUnpublishedAsync(transaction);
        if (events.Count == 0)
        {
            return new(Done: 0);
        }

        Receipt receipt = await producer.SendAsync(events, stop);
        RejectedTable.SetPublished(transaction, receipt.DeliveredOf(events));
        await transaction.CommitAsync();
        return receipt;
    }
}
