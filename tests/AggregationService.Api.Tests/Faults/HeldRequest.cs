using System.Text;

namespace AggregationService.Api.Tests.Faults;

/// <summary>A POST that the service has begun to read, and whose end the test holds back.</summary>
internal sealed class HeldRequest : HttpContent
{
    private static readonly HttpClient Http = new(
        new SocketsHttpHandler { UseProxy = false, Expect100ContinueTimeout = Timeout.InfiniteTimeSpan }
    )
    {
        Timeout = TimeSpan.FromMinutes(2),
    };

    private readonly TaskCompletionSource begun = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource released = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly byte[] padding;
    private readonly byte[] body;
    private readonly Task<HttpResponseMessage> reply;

    private HeldRequest(Uri url, string json, int spaces)
    {
        padding = Encoding.UTF8.GetBytes(new string(' ', spaces));
        body = Encoding.UTF8.GetBytes(json);
        reply = Http.SendAsync(
            new HttpRequestMessage(HttpMethod.Post, url) { Content = this, Headers = { ExpectContinue = true } }
        );
    }

    /// <summary>
    /// Spaces are sent ahead of the body: enough that the server does not drop the request as too slow.
    /// </summary>
    public static async Task<HeldRequest> BeginAsync(Client client, string path, string json, int spaces = 50_000)
    {
        var request = new HeldRequest(new Uri(client.Address, path), json, spaces);
        Assert.Same(request.begun.Task, await Task.WhenAny(request.begun.Task, request.reply));
        return request;
    }

    public async Task<HttpStatusCode> FinishAsync()
    {
        released.SetResult();
        using var response = await reply;
        return response.StatusCode;
    }

    protected override async Task SerializeToStreamAsync(Stream stream, TransportContext? context)
    {
        await stream.WriteAsync(padding);
        await stream.FlushAsync();
        begun.SetResult();
        await released.Task;
        await stream.WriteAsync(body);
    }

    protected override bool TryComputeLength(out long length)
    {
        length = padding.Length + body.Length;
        return true;
    }
}
