using AggregationService.Api.Tests.Faults;

namespace AggregationService.Api.Tests.Replicas;

/// <summary>Replicas of the service on one store.</summary>
internal sealed class Fleet : IAsyncDisposable
{
    private readonly Dictionary<string, string> settings;
    private readonly Task<ServiceProcess>[] replicas;

    private Fleet(Dictionary<string, string> settings, int count)
    {
        this.settings = settings;
        replicas = [.. Enumerable.Range(0, count).Select(_ => ServiceProcess.StartAsync(settings))];
    }

    public Client[] Clients { get; private set; } = [];

    public string Output => string.Join('\n', replicas.Select(replica => replica.Result.Output));

    /// <summary>Starts them all at once, and waits until each is ready.</summary>
    public static async Task<Fleet> StartAsync(Dictionary<string, string> settings, int count)
    {
        var fleet = new Fleet(settings, count);
        try
        {
            fleet.Clients = Array.ConvertAll(await Task.WhenAll(fleet.replicas), replica => new Client(replica));
            await Task.WhenAll(fleet.Clients.Select(Eventually.IsReadyAsync));
            return fleet;
        }
        catch
        {
            await fleet.DisposeAsync();
            throw;
        }
    }

    /// <summary>
    /// As <c>kill -9</c>. Until its successor listens, the next replica gets its requests, as behind a load balancer.
    /// </summary>
    public async Task KillAndReplaceAsync(int index)
    {
        var killed = (await replicas[index]).DisposeAsync();
        Clients[index] = Clients[(index + 1) % Clients.Length];
        await killed;
        replicas[index] = ServiceProcess.StartAsync(settings);
        Clients[index] = new Client(await replicas[index]);
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var replica in replicas.Where(replica => replica.IsCompletedSuccessfully))
        {
            await (await replica).DisposeAsync();
        }
    }
}
