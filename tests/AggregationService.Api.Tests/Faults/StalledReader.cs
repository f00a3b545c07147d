using System.Net.Sockets;

namespace AggregationService.Api.Tests.Faults;

/// <summary>A client that has read the start of a reply, and reads no more until the test says so.</summary>
internal sealed class StalledReader(HttpClient http, HttpResponseMessage response) : IDisposable
{
    /// <param name="request">A method and a path, such as "GET /metrics".</param>
    public static async Task<StalledReader> BeginAsync(
        Client client,
        string request,
        byte[]? body = null,
        string accept = "application/x-ndjson"
    )
    {
        var http = new HttpClient(
            new SocketsHttpHandler
            {
                UseProxy = false,
                MaxResponseDrainSize = 0,
                ConnectCallback = ConnectAsync,
            }
        );
        var parts = request.Split(' ');
        using var message = new HttpRequestMessage(new HttpMethod(parts[0]), new Uri(client.Address, parts[1]))
        {
            Content = body is null ? null : new ByteArrayContent(body),
            Headers = { { "Accept", accept } },
        };
        var response = await http.SendAsync(message, HttpCompletionOption.ResponseHeadersRead);
        Assert.Equal(HttpStatusCode.OK, response.StatusCode);
        return new StalledReader(http, response);
    }

    public Task<string> FinishAsync() => response.Content.ReadAsStringAsync();

    public void Dispose()
    {
        response.Dispose();
        http.Dispose();
    }

    // A small buffer, so that a few megabytes are enough to hold the sender up.
    private static async ValueTask<Stream> ConnectAsync(
        SocketsHttpConnectionContext context,
        CancellationToken cancellation
    )
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { ReceiveBufferSize = 64 * 1024 };
        await socket.ConnectAsync(context.DnsEndPoint, cancellation);
        return new NetworkStream(socket, ownsSocket: true);
    }
}
